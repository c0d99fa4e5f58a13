"""The restricted master problem, and its two solvers."""
