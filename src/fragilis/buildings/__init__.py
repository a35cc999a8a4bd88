"""Ways to get a model: the building file, a masonry plan, simulated design and retrofits."""
