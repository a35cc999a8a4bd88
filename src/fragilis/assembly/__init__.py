"""A model becomes the engine's arrays, or an OpenSeesPy script."""
