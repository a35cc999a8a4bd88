"""The forms in which users have hazard. Each module's `read` gives a `Given`, or None for a file in another form."""
