"""Tables 6-14 in the paper's layout, with our figures beside the printed ones."""

import pandas as pd

from suls.experiment.authors import published
from suls.experiment.plan.cases import draw_of
from suls.experiment.runs import ROW
from suls.report.paper.verdicts import DIFFERS, NOT_COMPARABLE, REPRODUCED
from suls.report.render import DASH, PlainTable, Section, figure
from suls.report.statistics import confidence_interval

WORDS = {REPRODUCED: "reproduced", DIFFERS: "differs", NOT_COMPARABLE: "not comparable"}
SETS = {"set1": "Set 1", "set2": "Set 2", "set3": "Set 3", "set4": "Set 4", "set20": "20 stages"}
# The printed gap is rounded, and so is each gap in their workbooks.
ROUNDING = 0.02


def tables(rows: pd.DataFrame) -> dict[int, pd.DataFrame]:
    """By number, each printed table's rows in its own order."""
    lines = pd.DataFrame(published.printed())[["table", *ROW]].merge(rows, on=ROW)
    return dict(iter(lines.groupby("table")))


def title(number: int, rows: pd.DataFrame) -> str:
    phases = "Phase I alone" if number < 10 else "Phase II alone" if number < 14 else "both phases"
    return f"Table {number}: {SETS[rows['set'].iloc[0]]}, {phases}"


def instances_in(rows: pd.DataFrame) -> str:
    """How many a row has, in words. It is empty if no row was run."""
    counts = rows.loc[rows["instances"] > 0, "instances"]
    return " to ".join(map(str, sorted({counts.min(), counts.max()}))) if len(counts) else ""


def label(row: pd.Series) -> str:
    """Enough to find a row in its table."""
    shape = {"set3": f"b={row['periods']}, ", "set4": ""}.get(
        row["set"], f"R={row['realizations']}, "
    )
    return f"{shape}G={row['G']}, {row['method']}"


def judged(number: int, rows: pd.DataFrame) -> Section:
    """With the verdicts, and their reasons beneath. Rows with one reason share its letter."""
    letters = {
        reason: chr(ord("a") + n) for n, reason in enumerate(filter(None, rows["reason"].unique()))
    }
    lines = [
        [
            *(figure(row[name], 2) for name in ("gap", "their_gap", "printed_gap")),
            *_iterations(row),
            *(figure(row[f"{who}inequalities"], 0) for who in ("", "their_", "printed_")),
            f"{row['agreeing']:.0f} of {row['paired']:.0f}" if row["paired"] > 0 else DASH,
            WORDS[row["verdict"]] + (f" ({letters[row['reason']]})" if row["reason"] else ""),
        ]
        for _, row in rows.iterrows()
    ]
    three = ["ours", "theirs", "printed"]
    spans = {"Gap": three, "# ite": three[::2], "# VI": three, "": ["Agree", "Verdict"]}
    table = _with_lead(number, rows, spans, lines)
    bold = [place for place, verdict in enumerate(rows["verdict"]) if verdict == DIFFERS]
    table = table._replace(text=(*table.text, len(table.header) - 1), bold=tuple(bold))
    notes = [f"({letter}) {reason}" for reason, letter in letters.items()]
    return Section(
        table.title, table=table, notes=[*notes, *_about_the_printed_gaps(rows)], is_part=True
    )


def _about_the_printed_gaps(rows: pd.DataFrame) -> list[str]:
    notes = []
    if any(map(published.is_over_lower_bound, rows.to_dict("records"))):
        notes.append(
            "With G from 2 to 5 the printed gaps are divided by the lower bound. Ours and theirs "
            "are divided by the upper bound, as in every other table."
        )
    if len(others := not_their_means(rows)):
        named = f"{len(others)} rows" if len(others) > 1 else f"the row {label(others.iloc[0])}"
        notes.append(
            f"In {named}, the printed gap is not the mean of their published runs on this set’s "
            "instances. The verdict goes by those runs."
        )
    return notes


def not_their_means(rows: pd.DataFrame) -> pd.DataFrame:
    means = pd.DataFrame(published.raw_means())[[*ROW, "gap"]].rename(columns={"gap": "raw_gap"})
    both = rows.merge(means, on=ROW)
    return both[(both["published_gap"] - both["raw_gap"]).abs() > ROUNDING]


def unjudged(number: int, rows: pd.DataFrame, runs: pd.DataFrame) -> Section:
    """Our mean gap with its 95% interval, and a * where the printed one lies outside."""
    by_draw = runs.groupby([*ROW, runs["instance"].map(draw_of)])["gap"].mean()
    gaps = {key: own.to_numpy(float) for key, own in by_draw.groupby(level=ROW)}
    lines = []
    for _, row in rows.iterrows():
        ours, theirs = figure(row["gap"], 2), figure(row["published_gap"], 2)
        if pd.notna(row["gap"]) and len(gaps[tuple(row[ROW])]) > 1:
            low, high = confidence_interval(gaps[tuple(row[ROW])])
            ours += f" ± {figure((high - low) / 2, 2)}"
            theirs += " *" if row["published_gap"] < low or row["published_gap"] > high else ""
        counts = [figure(row[f"{who}inequalities"], 0) for who in ("", "printed_")]
        times = [figure(row[f"{who}seconds"], 2) for who in ("", "printed_")]
        lines.append([ours, theirs, *times, *_iterations(row), *counts])
    spans = {name: ["ours", "printed"] for name in ("Gap", "Time (s)", "# ite", "# VI")}
    notes = []
    if any(map(published.is_over_lower_bound, rows.to_dict("records"))):
        notes.append(
            "With G from 2 to 5 the paper divides its gaps by the lower bound. They are converted "
            "here: each is the mean over the authors’ runs, divided by the upper bound as ours are."
        )
    table = _with_lead(number, rows, spans, lines)
    return Section(table.title, table=table, notes=notes, is_part=True)


def _iterations(row: pd.Series) -> list[str]:
    ours = figure(row["iterations"], 0) + ("†" if row["is_budget"] else "")
    return [ours, figure(row["printed_iterations"], 0)]


def _with_lead(
    number: int, rows: pd.DataFrame, spans: dict[str, list[str]], lines: list[list[str]]
) -> PlainTable:
    """The shape, G and the method, each shown where it changes."""
    varying = "periods" if rows["periods"].nunique() > 1 else "realizations"
    full, breaks, before = [], [], ["", ""]
    for place, ((_, row), cells) in enumerate(zip(rows.iterrows(), lines, strict=True)):
        shape, size = lead = [str(row[varying]), str(row["G"])]
        if place and shape != before[0]:
            breaks.append(place)
        full.append([shape * (shape != before[0]), size * (lead != before), row["method"], *cells])
        before = lead
    header = ["b" if varying == "periods" else "R", "G", "Method"]
    groups = [("", len(header)), *((name, len(names)) for name, names in spans.items())]
    header += [name for names in spans.values() for name in names]
    return PlainTable(title(number, rows), header, full, (2,), tuple(groups), tuple(breaks))
