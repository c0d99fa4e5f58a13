"""`compare`: instances × methods × seeds, kept in a folder, and its report."""
