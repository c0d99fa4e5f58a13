"""What `milp` and `bcp` share."""
