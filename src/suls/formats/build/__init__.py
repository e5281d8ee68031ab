"""From a table's cells to values, records and stages."""
