"""A plan for the people who drive it: the page with its map, the drivers' sheets, and files for other tools."""
