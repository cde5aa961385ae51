"""Workbooks: a reader for each format, and the writer with the workbooks that it makes."""
