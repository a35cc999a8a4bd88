"""Measures of intensity: their definitions, their values, and how one becomes another."""
