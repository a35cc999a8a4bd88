"""Changes to a building."""
