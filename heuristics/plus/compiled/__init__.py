"""What Numba compiles: the annealing of one plan, and the arrays that it works on."""
