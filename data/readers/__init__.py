"""One reader for each file format. `data.loader` picks among them by content."""
