"""What the text of one cell says: a number, a period's label or a header's name."""
