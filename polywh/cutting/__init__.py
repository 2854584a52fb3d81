"""Cutting planes: the separator for a solver's point, and the loop that measures the gap closed."""
