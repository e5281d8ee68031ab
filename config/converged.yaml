# Phase II runs until it stalls or reaches 1,000 iterations, and not to a published count.
experiment: converged
protocol: converged
