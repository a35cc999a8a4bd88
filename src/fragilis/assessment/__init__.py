"""The rules of codes, applied to a building's demands and capacities."""
