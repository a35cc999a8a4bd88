"""The keys of a frame's building file, and the slips of units in them."""
