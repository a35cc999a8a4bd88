"""Write a building as a standalone OpenSeesPy script."""
