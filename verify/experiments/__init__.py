"""Experiments of many runs: `compare`, `sweep` and `reproduce`."""
