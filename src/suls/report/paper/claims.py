"""What the paper claims or compares, as cases that a paired test can decide."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from suls.report.paper.paired_test import Contrast, Side
from suls.report.paper.printed_tables import SETS

FIRST_SETS = ("set1", "set2", "set3", "set4")
WHOLE = "extSDDiP-I/II-2"
NO_CONCLUSION = "Appendix D sets out to assess this, and draws no conclusion in words."


class Claim(NamedTuple):
    """It says that in each case the first side has the larger gap.

    The first case decides, and the others show where it fails. A claim that `needs_milps` is
    about the time that they take.
    """

    statement: str
    explanation: str
    cases: list[Contrast]
    needs_milps: bool = False
    is_on_extensive_form: bool = False


def _by_set(first: Side, second: Side, label: str = "{}") -> list[Contrast]:
    return [
        Contrast(label.format(title), first._replace(set=name), second._replace(set=name))
        for name, title in SETS.items()
    ]


def _of_the_parts() -> Iterator[Claim]:
    def cases(*methods: str) -> list[Contrast]:
        first, second = (Side(method.format("II")) for method in methods)
        pooled = Contrast("Sets 1-4", first._replace(set=FIRST_SETS), second)
        return [pooled, *_by_set(first, second)]

    def in_phase_one(*methods: str) -> list[Contrast]:
        first, second = (Side(method.format("I")) for method in methods)
        return _by_set(first, second, "{} in Phase I")

    plain, whole = Side("SDDiP"), Side(WHOLE, G=2)
    yield Claim(
        "The whole method beats SDDiP",
        f"Tables 1-4 and 14 show this. The figures are SDDiP’s gap less that of {WHOLE} with G=2.",
        [Contrast("All sets", plain, whole), *_by_set(plain, whole)],
    )
    methods = "SDDiP", "extSDDiP-{}-0"
    yield Claim(
        "Subtrees narrow the gap",
        f"{NO_CONCLUSION} The figures are SDDiP’s gap less that of extSDDiP-II-0, or of -I-0.",
        [*cases(*methods), *in_phase_one(*methods)],
    )
    methods = "extSDDiP-{}-0", "extSDDiP-{}-2"
    yield Claim(
        "Inequalities narrow the gap",
        f"{NO_CONCLUSION} The figures are the gap at level 0 less that at 2, in Phase II or I.",
        [*cases(*methods), *in_phase_one(*methods)],
    )
    yield Claim(
        "A first phase narrows the gap",
        f"{NO_CONCLUSION} The figures are the gap of extSDDiP-II-2 less that of {WHOLE}.",
        cases("extSDDiP-II-2", WHOLE),
    )


def _of_the_sizes() -> Iterator[Claim]:
    plain, whole = Side("SDDiP", set="set20"), Side(WHOLE, set="set20")
    yield Claim(
        "On 20 stages, G = 2, 4 or 5 is better than G = 1",
        f"Appendix E says so. The figures are SDDiP’s gap less that of {WHOLE}.",
        [
            Contrast("All three", plain, whole._replace(G=(2, 4, 5))),
            *(Contrast(f"G={size}", plain, whole._replace(G=size)) for size in (2, 4, 5)),
        ],
    )
    ten, five = whole._replace(G=10), whole._replace(G=5)
    yield Claim(
        "On 20 stages, G = 10 is worse again",
        "Appendix E says so, and that with R=3 it is worse than SDDiP, because large MILPs leave "
        f"time for few iterations. The figures are the gap of {WHOLE} with G=10 less the other. "
        "Too many of the authors’ lower bounds with G=10 exceed the optimum for a test.",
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
        "Appendix E says so, for the same reason. The figures are the gap with G=3 less that with "
        "G=2, at level 2. A budget already holds the effect, so a run with one cannot test it.",
        [
            Contrast(label, Side(method, 3, "set2", 20), Side(method, 2, "set2", 20))
            for method, label in places.items()
        ],
        needs_milps=True,
    )


def _of_the_extensive_form(baselines: Sequence[str]) -> Claim:
    whole, cases = Side(WHOLE, G=2), []
    for name in baselines:
        cases.append(Contrast(name, Side(name), whole))
        cases.append(Contrast(f"{name}, shortfall", Side(name), whole, "shortfall"))
    return Claim(
        "Decomposition beats the extensive form on large trees",
        "The rows CPX of Tables 7-9 and 11-14 show this, but the authors’ single runs are not "
        f"published. The figures are the extensive form’s gap less that of {WHOLE} with G=2.",
        [*cases, *_by_set(Side(baselines[0]), whole, f"{baselines[0]}, {{}}")],
        is_on_extensive_form=True,
    )


def all_claims(baselines: Sequence[str]) -> list[Claim]:
    """`baselines` name the extensive forms that were run. The first decides their claim."""
    against = [_of_the_extensive_form(baselines)] if baselines else []
    return [*_of_the_parts(), *_of_the_sizes(), *against]
