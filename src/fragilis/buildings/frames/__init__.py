"""How a frame's keys become its structural model."""
