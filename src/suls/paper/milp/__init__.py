"""The milp engine: subproblems written in Pyomo, as the paper states them."""
