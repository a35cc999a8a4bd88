"""Users' own tables of results, on their way to a fit."""
