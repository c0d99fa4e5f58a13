"""One reader for each file format. `data.files.loader` picks among them by content."""
