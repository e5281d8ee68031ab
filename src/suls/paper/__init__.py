"""The paper's model as its solvers see it: a grid of stocks, its subtrees and its scale."""
