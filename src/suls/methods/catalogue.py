"""The methods by name. A decomposition method is data: its phases, its level and its cuts."""

from dataclasses import dataclass

from suls.errors import InputError

EXACT = "exact"
EXTENSIVE = "extensive"
# For Phase I and for Phase II, the files in sddip/cuts/, in the order of Algorithms 2 and 3.
PAPER_CUTS = (
    ("strengthened_benders",),
    ("strengthened_benders", "integer_optimality", "lagrangian"),
)
LP_CUTS = ("benders",)
# For each level λ from 0, the files in paper/relaxation/inequalities/.
LEVELS: tuple[tuple[str, ...], ...] = (
    (),
    ("paths",),
    ("paths", "trees"),
)


@dataclass(frozen=True)
class Method:
    """`level` is the paper's λ, which names the families of inequalities in `LEVELS`.

    Without `on_bits`, Phase II keeps the state as it is. A method with a `ladder` makes the cuts of
    one rung after another, of which the last is Phase II.
    """

    name: str
    phases: tuple[int, ...] = ()
    level: int = 0
    chooses_g: bool = False
    cut_families: tuple[tuple[str, ...], tuple[str, ...]] = PAPER_CUTS
    on_bits: bool = True
    ladder: tuple[tuple[str, ...], ...] = ()
    default_g: int = 2

    def __post_init__(self) -> None:
        if self.level not in range(len(LEVELS)):
            raise InputError(f"{self.name}: there is no level {self.level}; see LEVELS")

    @property
    def solves_lps(self) -> bool:
        return self.on_bits or 1 in self.phases

    @property
    def makes_lp_cuts(self) -> bool:
        return LP_CUTS in (*self.cut_families, *self.ladder)

    def stages_per_macro_stage(self, requested: int | None, stages: int) -> int:
        """The G that the method runs with, on an instance of so many stages."""
        if requested is not None and (not isinstance(requested, int) or requested < 1):
            raise InputError(f"G must be a whole number from 1 up, not {requested!r}")
        if self.chooses_g:
            return min(requested or self.default_g, stages)
        own = 1 if self.phases else stages
        if requested is not None and min(requested, stages) != own:
            raise InputError(
                f"{self.name} always has G={own} here; G={requested} needs a method such as "
                "extSDDiP-I/II-2"
            )
        return own


# It needs no integer states. Only runs that release 0.5.0 saved go by its `cut_families`.
DEFAULT_FOR_MODELS = Method(
    "extSDDiP-I/ReLU",
    (1, 2),
    chooses_g=True,
    cut_families=(("envelope",), ("strengthened_benders", "relu")),
    on_bits=False,
    ladder=(LP_CUTS, ("strengthened_benders",), ("envelope",), ("strengthened_benders", "relu")),
)
_PHASES = {"I": (1,), "II": (2,), "I/II": (1, 2)}
METHODS = (
    Method(EXACT),
    Method(EXTENSIVE),
    Method("SDDiP", (2,), 0),
    Method("SDDiP-1", (2,), 1),
    *(
        Method(f"extSDDiP-{numeral}-{level}", phases, level, chooses_g=True)
        for numeral, phases in _PHASES.items()
        for level in range(len(LEVELS))
    ),
    Method("SDDiP-ReLU", (2,), cut_families=((), ("relu",)), on_bits=False),
    Method("extSDDiP-ReLU", (2,), chooses_g=True, cut_families=((), ("relu",)), on_bits=False),
    Method("SDDP", (1,), chooses_g=True, cut_families=(LP_CUTS, ()), on_bits=False, default_g=1),
    DEFAULT_FOR_MODELS,
)
# The loop with no family of ours, for a user's to run alone.
OWN_CUTS = Method("own-cuts", (2,), chooses_g=True, cut_families=((), ()), on_bits=False)


def find_method(name: str) -> Method:
    """The method of this name, in any letter case."""
    for method in (*METHODS, OWN_CUTS):
        if method.name.casefold() == name.strip().casefold():
            return method
    raise InputError(
        f"unknown method {name!r}; choose exact, extensive, SDDP, SDDiP, SDDiP-1, SDDiP-ReLU, "
        "extSDDiP-ReLU, extSDDiP-I/ReLU, or extSDDiP-P-L with P one of I, II, I/II and L one of "
        + ", ".join(map(str, range(len(LEVELS))))
    )


def macro_stages(stage_count: int, stages_per_macro_stage: int) -> list[range]:
    """Group the stages G at a time; the last group may be shorter."""
    starts = range(0, stage_count, stages_per_macro_stage)
    return [range(start, min(start + stages_per_macro_stage, stage_count)) for start in starts]
