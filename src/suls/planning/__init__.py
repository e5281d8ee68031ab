"""The model with planning terms: limits, shortages, deciding first, laws of demand and trees."""
