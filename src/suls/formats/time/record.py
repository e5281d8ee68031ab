"""One line of a table, once it is read."""

from dataclasses import dataclass, field


@dataclass
class Record:
    """`line` is its index in the table."""

    place: str
    line: int
    realization: str
    parent: str
    probability: float | None
    stage: int = 1
    period: int = 1
    label: str = ""
    amounts: dict[str, float] = field(default_factory=dict)
