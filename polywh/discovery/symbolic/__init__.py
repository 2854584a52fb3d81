"""One facet at one horizon as a formula in the data, for `facets --symbolic`."""
