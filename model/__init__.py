"""Exact methods: the paper's model in Pyomo, and branch-cut-and-price. Imports `data` only."""
