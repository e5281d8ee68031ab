"""From a user's stages to arrays in a solver's units."""
