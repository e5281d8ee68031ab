"""The paper's model: a grid of stocks, with its engines, policies and extensive form."""
