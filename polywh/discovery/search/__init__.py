"""From the facets at short horizons to rows with free indices."""
