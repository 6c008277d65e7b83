"""Table 2 with something changed: the question as data, and its answer."""
