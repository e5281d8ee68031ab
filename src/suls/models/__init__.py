"""A user's own model: its declaration, its stages as arrays, and the trees made of them."""
