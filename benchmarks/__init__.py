"""The parts of docs/benchmarks.md. Each runs `compare`, and gives the tables that the page shows."""
