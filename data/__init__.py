"""Instances, fuzzy numbers, the crisp problem, plans and results. Imports none of the other packages."""
