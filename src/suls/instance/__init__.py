"""Instances, their stock grid and their scenario trees."""
