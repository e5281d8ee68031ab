"""Each claim, tested side by side on the authors' runs, on ours, and independently."""

from collections.abc import Collection, Iterator
from typing import NamedTuple

from suls.experiment.runs import setting
from suls.report.paper.claims import Claim, all_claims
from suls.report.paper.evidence import Evidence, baselines_in
from suls.report.paper.paired_test import CONTRADICTED, HOLDS, Comparison, compare

ANSWERS = {HOLDS: "yes", CONTRADICTED: "no"}


class Verdict(NamedTuple):
    """What one set of runs says of a claim. `cases` holds those that it has runs for, by label."""

    claim: Claim
    evidence: str
    cases: dict[str, Comparison]

    @property
    def deciding(self) -> Comparison:
        return self.cases[self.claim.cases[0].label]

    @property
    def words(self) -> str:
        verdict = self.deciding.verdict
        return ANSWERS.get(verdict, verdict) if self.claim.is_question else verdict

    @property
    def exceptions(self) -> dict[str, Comparison]:
        """The cases that speak against the claim where it stands, or for it where it falls."""
        opposite = HOLDS if self.deciding.verdict == CONTRADICTED else CONTRADICTED
        return {label: case for label, case in self.cases.items() if case.verdict == opposite}


def check(evidence: list[Evidence]) -> list[Verdict]:
    """Claim by claim, a verdict from each set of runs that can test it."""
    baselines = baselines_in(evidence)
    has_search = any(False not in setting(runs, "search") for runs in baselines.values())
    return [
        verdict
        for claim in all_claims(list(baselines), has_search)
        for verdict in _verdicts_on(claim, evidence)
    ]


def _verdicts_on(claim: Claim, evidence: list[Evidence]) -> Iterator[Verdict]:
    for own in evidence:
        if own.has_milps or not claim.needs_milps:
            cases = {
                case.label: found for case in claim.cases if (found := compare(own.runs, case))
            }
            if claim.cases[0].label in cases:
                yield Verdict(claim, own.name, cases)


def only(names: Collection[str], verdicts: list[Verdict]) -> list[Verdict]:
    return [verdict for verdict in verdicts if verdict.evidence in names]
