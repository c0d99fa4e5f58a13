"""Instances in spreadsheets: one table, a workbook of several sheets, or a folder of files. `book` is the way in."""
