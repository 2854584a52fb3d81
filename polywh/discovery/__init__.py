"""From facets to mathematics: formulas for coefficients, families with free indices, and completeness."""
