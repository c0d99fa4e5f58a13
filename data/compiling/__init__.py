"""Numba's plumbing, for the compiled parts of `model` and `heuristics`."""
