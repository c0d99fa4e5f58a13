"""The checker, the experiments, the reports and the command line."""
