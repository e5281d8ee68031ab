"""A policy for a user's model: how it decides, what it costs, and what a user can ask of it."""
