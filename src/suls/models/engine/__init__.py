"""The engine for a user's own model."""
