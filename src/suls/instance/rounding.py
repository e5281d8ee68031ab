"""An instance in a coarser unit, such that each of its plans is also a plan for the true one."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from suls.arrays import Floats
from suls.errors import InputError
from suls.instance.instance import Instance, Stage
from suls.instance.terms import TERMS, Kind
from suls.instance.units import Unit, decimal


def coarsen(instance: Instance, unit: float) -> Instance:
    """Round demands up, and the initial stock down, to multiples of `unit`.

    A plan for the rounded instance therefore meets the true demands. Limits are rounded inwards,
    and `max_stock` also leaves room for the stock that the rounding piles up. A normal or Poisson
    demand keeps its mean: its outcomes are what is rounded.

    >>> instance = suls.Instance([suls.Stage(12.3, 100, 0, 1)])
    >>> suls.coarsen(instance, 5).stages[0].demand.tolist()
    [[15.0]]
    """
    if not isinstance(instance, Instance):
        raise InputError("coarsen rounds an Instance; for a model, round the outcomes that it gets")
    if not (math.isfinite(unit) and unit > 0):
        raise InputError(f"the stock unit must be a positive number, not {unit}")
    coarse = Unit(decimal(unit))
    initial_stock = float(coarse.multiples(instance.initial_stock, "down"))
    spare = instance.initial_stock - initial_stock
    stages: list[Stage] = []
    has_laws = False
    for number, stage in enumerate(instance.stages, start=1):
        rounded: dict[str, Any] = {}
        for name, table in stage.tables.items():
            if direction := TERMS[name].rounds:
                rounded[name] = coarse.multiples(table, direction)
        is_law = instance.has_law(stage)
        has_laws |= bool(is_law.any())
        rounded["demand"] = np.where(is_law, stage.demand, rounded["demand"])

        surplus = spare + _surplus(instance, stage, rounded, coarse).cumsum(axis=1)
        spare = float(surplus[:, -1].max())
        if "max_stock" in stage.terms:
            room = _without_noise(stage.terms["max_stock"] - surplus, unit)
            _require_room(room, surplus, number, unit)
            rounded["max_stock"] = coarse.multiples(room, "down")
        stages.append(replace(stage, **rounded))
    stock_unit = unit if has_laws else instance.stock_unit
    return replace(instance, stages=stages, initial_stock=initial_stock, stock_unit=stock_unit)


def _surplus(instance: Instance, stage: Stage, rounded: dict[str, Floats], unit: Unit) -> Floats:
    """The most that each period adds to the true stock, beyond what the rounded instance sees."""
    surplus = np.zeros(stage.demand.shape)
    for name, table in rounded.items():
        if TERMS[name].kind == Kind.QUANTITY:
            surplus += np.nan_to_num(abs(table - stage.tables[name]))
    if instance.distribution == "poisson":
        # A whole count is rounded up to the next multiple.
        surplus[stage.demand > 0] += float(unit.size - Unit.common_to([1, float(unit)]).size)
    return surplus


def _without_noise(amounts: Floats, unit: float) -> Floats:
    return np.round(amounts / unit, 9) * unit


def _require_room(room: Floats, surplus: Floats, stage_number: int, unit: float) -> None:
    is_over = room < 0
    if is_over.any():
        raise InputError(
            f"rounding to multiples of {unit:.15g} can leave {surplus[is_over].max():,.12g} units "
            f"over by stage {stage_number}, which is more than its max_stock; take a finer unit"
        )
