"""A portfolio's results, by building and by group."""
