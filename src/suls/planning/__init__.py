"""The wider model: capacities, shortages, deciding first, laws of demand and scenario trees."""
