"""Which scenarios train a policy and estimate its cost, as in the authors' program or not."""
