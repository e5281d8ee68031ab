"""The milp engine: subproblems as Pyomo models, and the solvers that take them."""
