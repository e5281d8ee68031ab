"""How much memory an extensive form takes, known before any of it is built."""

INTERPRETER_MB = 400
GB_PER_MILLION_NODES = 3.7
PYOMO_GB_PER_MILLION_NODES = 2.7


def extensive_gb(nodes: int, solver: str) -> float:
    rate = GB_PER_MILLION_NODES + (0 if solver == "highs" else PYOMO_GB_PER_MILLION_NODES)
    return rate * min(nodes, 10**30) / 1e6
