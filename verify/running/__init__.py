"""Running methods: the jobs, the list of methods, and the supervision of time limits and Ctrl-C."""
