"""How much memory an extensive form takes, known before any of it is built."""

INTERPRETER_MB = 400
GB_PER_MILLION_NODES = 3.7
PYOMO_GB_PER_MILLION_NODES = 2.7


def extensive_gb(nodes: int, solver: str, is_wider: bool = False) -> float:
    """The wider model goes through Pyomo whatever the solver, and has twice the variables."""
    rate = GB_PER_MILLION_NODES + PYOMO_GB_PER_MILLION_NODES * (solver != "highs" or is_wider)
    return rate * (1 + is_wider) * min(nodes, 10**30) / 1e6
