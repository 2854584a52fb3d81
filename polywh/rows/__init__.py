"""The row language: one parser, one tree, one printer, and the linear rows that a tree expands to."""
