"""A family of one's own: tree inequalities on two nodes, with every pair tried."""

import numpy as np

import suls


def best_pairs(
    parent: np.ndarray,
    demand: np.ndarray,
    x: np.ndarray,
    y: np.ndarray,
    stock: float,
    share: float = 1.0,
) -> list[suls.Inequality]:
    """For each node, its most violated pair. Only the worst `share` of those is returned."""
    on_path = np.eye(len(parent))  # on_path[k, n] is 1 if n lies on the path to k.
    for node in range(1, len(parent)):
        on_path[node] += on_path[parent[node]]
    total = on_path @ demand
    ahead = on_path * (total[:, None] - total + demand)  # The demand from n to k.
    found = []
    for last in range(len(parent)):
        # A line for each partner with no more demand. With itself, a node gives its path.
        partners = np.flatnonzero(total <= total[last])
        first, rest = total[partners, None], total[last] - total[partners, None]
        steps = first * on_path[partners] + rest * on_path[last]
        delta = np.minimum(steps, np.where(on_path[last], ahead[last], ahead[partners]))
        covered = np.minimum(x, delta * y).sum(axis=1)
        best = delta[covered.argmin()]
        uses_x = (x <= best * y) & (best > 0)
        row = suls.Inequality(x=uses_x, y=best * ~uses_x, stock=1, at_least=total[last])
        found.append((stock + covered.min() - total[last], last, row))
    violated = [row for slack, _, row in sorted(found) if slack < 0]
    return violated[: int(np.ceil(share * len(violated)))]
