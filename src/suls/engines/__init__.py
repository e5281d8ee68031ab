"""What solves the integer subproblems: one protocol, and two engines behind it."""
