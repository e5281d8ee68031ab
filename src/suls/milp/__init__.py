"""A MILP as arrays, and one warm layer over HiGHS, Gurobi and CPLEX."""
