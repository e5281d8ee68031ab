"""What the paper claims or compares, as cases that a paired test can decide."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from suls.report.paper.paired_test import Contrast, Side
from suls.report.paper.printed_tables import SETS

FIRST_SETS = ("set1", "set2", "set3", "set4")
WHOLE = "extSDDiP-I/II-2"
IN_PHASE_ONE = "extSDDiP-I-0", "extSDDiP-I-2"
WITH_INEQUALITIES = "Where it added inequalities"


class Claim(NamedTuple):
    """It says that in each case the first side has the larger gap.

    The first case decides, and the others show where it fails. A claim that `needs_milps` is
    about the time that they take. One that `is_question` is studied in the paper, but not asserted.
    """

    statement: str
    explanation: str
    cases: list[Contrast]
    needs_milps: bool = False
    is_on_extensive_form: bool = False
    is_question: bool = False


def _by_set(first: Side, second: Side, label: str = "{}") -> list[Contrast]:
    return [
        Contrast(label.format(title), first._replace(set=name), second._replace(set=name))
        for name, title in SETS.items()
    ]


def _of_the_whole() -> Claim:
    plain, whole = Side("SDDiP"), Side(WHOLE, G=2)
    return Claim(
        "The whole method beats SDDiP",
        f"Tables 1-4 and 14 show this. The effect is SDDiP’s gap less that of {WHOLE} with G=2.",
        [Contrast("All sets", plain, whole), *_by_set(plain, whole)],
    )


def _question(text: str, first: Side, second: Side, others: Sequence[Contrast] = ()) -> Claim:
    size = f", with G={first.G}" if first.G else ""
    return Claim(
        text,
        f"The effect is the gap of {first.method} less that of {second.method}{size}.",
        [
            Contrast("Sets 1-4", first._replace(set=FIRST_SETS), second),
            *_by_set(first, second),
            *others,
        ],
        is_question=True,
    )


def _of_the_parts() -> list[Claim]:
    plain, subtrees, strengthened = Side("SDDiP"), Side("extSDDiP-II-0"), Side("extSDDiP-II-2")
    level_zero, level_two = (Side(name, G=2) for name in IN_PHASE_ONE)
    against_phase_one = _by_set(plain, Side(IN_PHASE_ONE[0]), "{}, against Phase I alone")
    return [
        _question("Do subtrees help?", plain, subtrees, against_phase_one),
        _question("Do inequalities help in Phase I?", level_zero, level_two),
        _question("Do inequalities help in Phase II?", subtrees, strengthened),
        _question("Does a first phase help?", strengthened, Side(WHOLE)),
    ]


def _of_the_sizes() -> Iterator[Claim]:
    plain, whole = Side("SDDiP", set="set20"), Side(WHOLE, set="set20")
    yield Claim(
        "On 20 stages, G = 2, 4 or 5 is better than G = 1",
        f"The paper’s Appendix E says so. The effect is SDDiP’s gap less that of {WHOLE}.",
        [
            Contrast("All three", plain, whole._replace(G=(2, 4, 5))),
            *(Contrast(f"G={size}", plain, whole._replace(G=size)) for size in (2, 4, 5)),
        ],
    )
    ten, five = whole._replace(G=10), whole._replace(G=5)
    yield Claim(
        "On 20 stages, G = 10 is worse again",
        "The paper’s Appendix E says so, and that with R=3 it is worse than SDDiP, because large "
        f"MILPs leave time for few iterations. The effect is the gap of {WHOLE} with G=10 less the "
        "other. Too many of the authors’ lower bounds with G=10 exceed the optimum for a test.",
        [
            Contrast("Against G=5", ten, five),
            *(Contrast(f"R={r}, against G=5", ten._replace(realizations=r), five) for r in (2, 3)),
            Contrast("R=3, against SDDiP", ten._replace(realizations=3), plain),
        ],
        needs_milps=True,
    )
    places = {WHOLE: "Both phases", "extSDDiP-I-2": "Phase I alone"}
    yield Claim(
        "On Set 2 with R=20, G = 3 is worse than G = 2",
        "The paper’s Appendix E says so, for the same reason. The effect is the gap with G=3 less "
        "that with G=2, at level 2. A budget already holds it, so a run with one cannot test it.",
        [
            Contrast(label, Side(method, 3, "set2", 20), Side(method, 2, "set2", 20))
            for method, label in places.items()
        ],
        needs_milps=True,
    )


def _of_the_extensive_form(baselines: Sequence[str], has_search: bool) -> Claim:
    whole, deciding, cases = Side(WHOLE, G=2), Side(baselines[0]), []
    for name in baselines:
        cases.append(Contrast(name, Side(name), whole))
        cases.append(Contrast(f"{name}, shortfall", Side(name), whole, "shortfall"))
    cases.insert(1, Contrast(WITH_INEQUALITIES, deciding._replace(has_inequalities=True), whole))
    rival = "the extensive form" if has_search else "the extensive form’s root bound"
    return Claim(
        f"On large trees, decomposition beats {rival}",
        "The rows CPX of Tables 7-9 and 11-14 set it against CPLEX, whose single runs are not "
        f"published. The effect is the extensive form’s gap less that of {WHOLE} with G=2.",
        [*cases, *_by_set(deciding, whole, f"{deciding.method}, {{}}")],
        is_on_extensive_form=True,
    )


def all_claims(baselines: Sequence[str], has_search: bool) -> list[Claim]:
    """`baselines` name the extensive forms that were run. The first decides their claim."""
    against = [_of_the_extensive_form(baselines, has_search)] if baselines else []
    return [_of_the_whole(), *_of_the_sizes(), *against, *_of_the_parts()]
