"""Stochastic uncapacitated lot-sizing. The names listed here are the whole public API."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.6.0"

if TYPE_CHECKING:
    from suls.errors import InputError, LimitError
    from suls.formats import from_dataframe, read_instance, read_items, write_instance
    from suls.instance.generator import generate
    from suls.instance.inequality import Inequality
    from suls.instance.instance import Instance, Stage
    from suls.instance.policy import Policy
    from suls.instance.rounding import coarsen
    from suls.methods.cut import ReluCut
    from suls.methods.result import Result
    from suls.methods.risk import CVaR
    from suls.models.model import Model, State
    from suls.models.sof.graph import read_model
    from suls.plots.cuts import plot_cuts
    from suls.plots.run import plot
    from suls.solving import expected_cost, load_policy, solve

__all__ = [
    "CVaR",
    "Inequality",
    "InputError",
    "Instance",
    "LimitError",
    "Model",
    "Policy",
    "ReluCut",
    "Result",
    "Stage",
    "State",
    "coarsen",
    "expected_cost",
    "from_dataframe",
    "generate",
    "load_policy",
    "plot",
    "plot_cuts",
    "read_instance",
    "read_items",
    "read_model",
    "solve",
    "write_instance",
]

# Names load on first use, so that `suls --help` and each short job import only what they need.
_HOMES = {
    "errors": ("InputError", "LimitError"),
    "formats": ("from_dataframe", "read_instance", "read_items", "write_instance"),
    "methods.result": ("Result",),
    "solving": ("expected_cost", "load_policy", "solve"),
    "methods.risk": ("CVaR",),
    "models.model": ("Model", "State"),
    "models.sof.graph": ("read_model",),
    "instance.policy": ("Policy",),
    "instance.generator": ("generate",),
    "instance.rounding": ("coarsen",),
    "instance.instance": ("Instance", "Stage"),
    "instance.inequality": ("Inequality",),
    "methods.cut": ("ReluCut",),
    "plots.run": ("plot",),
    "plots.cuts": ("plot_cuts",),
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"suls.{module}"), name)
    raise AttributeError(f"module 'suls' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
