"""Tables of results and their notes."""
