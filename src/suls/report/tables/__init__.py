"""Tables of results, their notes and their PDF."""
