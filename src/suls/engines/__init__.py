"""What solves the subproblems: the dp and milp engines, and the LP relaxation they share."""
