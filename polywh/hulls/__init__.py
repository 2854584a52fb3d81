"""The warehouse's hull: all its facets, its shadows, its best vertex, and the facet that a point violates."""
