"""One backend for each solver. `solvers` picks among them."""
