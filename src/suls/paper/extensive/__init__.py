"""The extensive form of the paper's model."""
