"""Giving the outcomes of a stage one form, as the formats for other solvers want."""

from suls.planning.program import Column, Constraint, Program


def aligned(programs: list[Program]) -> list[Program]:
    """The same programs with the same columns, bounds and rows, so that only numbers differ.

    A bound that differs becomes a row, a column that one lacks is 0 there, and a row is empty.
    """
    columns = {name: column for program in programs for name, column in program.columns.items()}
    rows: dict[str, Constraint] = {}
    for program in programs:
        for name, row in program.rows.items():
            zeros = dict.fromkeys([*rows.get(name, row).terms, *row.terms], 0.0)
            rows[name] = Constraint(zeros, row.sense, 0.0)

    result = [Program() for _ in programs]
    for program, copy in zip(programs, result, strict=True):
        copy.costs = dict.fromkeys(columns, 0.0) | program.costs
        for name, empty in rows.items():
            row = program.rows.get(name, empty)
            copy.rows[name] = row._replace(terms=empty.terms | row.terms)
    for name, column in columns.items():
        highs = [program.columns.get(name, Column(0, 0)).high for program in programs]
        widest, differs = column._replace(high=max(highs)), min(highs) < max(highs)
        for copy, high in zip(result, highs, strict=True):
            copy.columns[name] = widest
            if differs:
                copy.rows[f"top_{name}"] = Constraint({name: 1.0}, "<=", high)
    return result
