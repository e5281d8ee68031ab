"""Which scenarios train a policy, and which estimate its cost: ours, or the authors'."""
