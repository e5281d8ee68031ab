"""How much memory an extensive form takes, known before any of it is built."""

INTERPRETER_MB = 400
GB_PER_MILLION_NODES = 3.7
PYOMO_GB_PER_MILLION_NODES = 2.7


def extensive_gb(nodes: int, solver: str, has_terms: bool = False) -> float:
    """With planning terms it goes through Pyomo whatever the solver, and has twice the columns."""
    rate = GB_PER_MILLION_NODES
    if solver != "highs" or has_terms:
        rate += PYOMO_GB_PER_MILLION_NODES
    if has_terms:
        rate *= 2
    return rate * min(nodes, 10**30) / 1e6
