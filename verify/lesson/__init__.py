"""`explain`: the formulation and the heuristic, taught on one instance from the real code."""
