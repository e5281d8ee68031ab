"""What all methods share: their names, settings, cuts and results."""
