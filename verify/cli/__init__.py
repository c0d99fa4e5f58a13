"""The command line. It alone prints. Each command imports what it needs when it runs, so `--help` is quick."""
