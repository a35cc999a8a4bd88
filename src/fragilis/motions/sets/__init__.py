"""Sets of records for a target spectrum: synthesised, matched or selected."""
