"""The whole Pyomo model: the sets and data around the paper's rows, and the rows that are ours."""
