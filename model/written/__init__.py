"""The model written out: as algebra for the lesson, and as files for other solvers."""
