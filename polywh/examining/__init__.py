"""What a given inequality is to a polytope: valid, a facet, part of a complete description."""
