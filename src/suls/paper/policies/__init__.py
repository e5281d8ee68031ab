"""What to produce in the paper's model, whatever happens."""
