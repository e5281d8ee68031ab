"""Which column gives which field, and what becomes of the others."""
