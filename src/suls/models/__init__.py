"""A user's own model, with its engine, policy and extensive form."""
