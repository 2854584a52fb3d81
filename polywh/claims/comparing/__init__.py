"""The methods of `compare`, and its result."""
