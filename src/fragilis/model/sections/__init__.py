"""Sections, by their size and bars or by their properties."""
