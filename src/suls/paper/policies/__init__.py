"""Policies: what to produce, whatever happens."""
