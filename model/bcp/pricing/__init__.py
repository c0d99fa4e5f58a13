"""Compiled pricing: ng-route labelling, route enumeration, and the coefficients of routes."""
