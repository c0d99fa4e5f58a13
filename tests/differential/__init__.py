"""The exact methods against an exact reference, on legal but nasty data.

`python -m tests.differential` runs it at length.
"""
