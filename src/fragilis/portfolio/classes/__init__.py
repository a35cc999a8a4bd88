"""The curves and the costs that each building takes."""
