"""The running of a method: what it is given, how it keeps score, and what it returns."""
