"""Heuristics: the paper's HGSA and its rivals. Imports `data` only."""
