"""Inventories, exposure models and street surveys."""
