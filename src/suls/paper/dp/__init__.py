"""The dp engine: value functions as arrays over the stock."""
