"""From lines of cells to a table, and the lines of it to keep."""
