"""Models and rows as automata that read a point period by period, for proofs of completeness."""
