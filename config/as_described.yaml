# The budgets of `replay`, with Algorithm 3 as printed and not as the authors' program ran it.
experiment: as_described
protocol: as_described
