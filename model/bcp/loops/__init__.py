"""The compiled loops around the master: its coefficients, its first-order solver, and the search for cuts."""
