"""What a planner asks beyond a solve. Each part changes the problem for any method, and restates what comes back."""
