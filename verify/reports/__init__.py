"""Reports. Each is a `Document`, which can be written to the terminal, as Markdown or as HTML."""
