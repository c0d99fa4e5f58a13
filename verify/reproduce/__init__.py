"""`reproduce`: the paper's tables beside our own measurements."""
