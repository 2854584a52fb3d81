"""Families of inequalities: the catalogue, and how facets are named and folded by it."""
