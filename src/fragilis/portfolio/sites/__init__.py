"""Shaking and hazard over a region, and what each building takes of them."""
