"""The order and the length of periods."""
