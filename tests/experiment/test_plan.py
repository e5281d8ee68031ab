"""What a config spells out, without running any of it."""

import csv

import pytest
import yaml
from support import ARCHIVE, ROOT, jobs, make_plan, needs_archive

import suls
from suls.errors import InputError
from suls.experiment.plan.campaign import Campaign
from suls.experiment.runs import ROW, read_runs
from suls.experiment.scheduling import resources
from suls.paper.sampling.glibc import rand


def changed_rows(before, after):
    before, after = jobs(before), jobs(after)
    return {key.rpartition("/")[0] for key in before if before[key] != after.get(key)}


def test_the_default_tables_have_the_papers_rows_in_order():
    plan = make_plan()
    ours = [
        (int(name[-2:]), *row.shape[:3], row.G, row.method.name.replace("extensive", "CPX"))
        for name, rows in plan.tables.items()
        for row in rows
    ]
    keys = ("table", "stages", "periods", "realizations", "G")
    with (ROOT / "config/published.csv").open() as stream:
        lines = list(csv.DictReader(stream))
    assert ours == [(*(int(line[key]) for key in keys), line["method"]) for line in lines]
    assert (len(ours), len(plan.rows), len(plan.runs_of(plan.rows))) == (142, 128, 2560)


def test_the_quick_decompositions_are_jobs_of_the_default_campaign():
    assert {row.split("/")[1] for row in changed_rows(make_plan("quick"), make_plan())} == {
        "extensive"
    }


def test_a_new_set_or_caption_changes_no_job():
    grown = make_plan(
        "quick",
        sets={"added": {"stages": 3, "realizations": [2]}},
        tables={"more": {"set": "added", "methods": ["SDDiP"]}, "table_06": {"caption": "New"}},
    )
    assert changed_rows(make_plan("quick"), grown) == set()


def test_a_setting_changes_only_the_rows_that_read_it():
    before = make_plan("quick")
    override = {"set": "set4", "G": 3, "method": "extSDDiP-I-1", "settings": {"violation": 0.01}}
    assert changed_rows(before, make_plan("quick", overrides=[override])) == {
        "set4/extSDDiP-I-1-G3"
    }
    changed = changed_rows(before, make_plan("quick", settings={"lagrangian_steps": 9}))
    assert "set1/SDDiP" in changed
    assert not [row for row in changed if "-I-" in row or "extensive" in row]


def test_the_protocols():
    def settings(overlay, folder):
        return [row.settings for row in make_plan(overlay).rows if row.folder == folder][-1]

    replay = settings("quick", "set2/extSDDiP-II-1-G3")  # The paper prints a count for G=2 alone.
    assert (replay["max_iterations"], replay["lagrangian_every"]) == (10, 5)
    assert (replay["bit_duals"], replay["trees_at_level_one"]) == ("clipped", True)
    assert settings("quick", "set20/SDDiP")["lagrangian_every"] == 5
    windows = [
        settings("paper", f"{name}-G2") for name in ("set4/extSDDiP-I-1", "set20/extSDDiP-I_II-1")
    ]
    assert [(s["level_stall_rule"], s["level_stall_iterations"]) for s in windows] == [
        ("together", 5),
        ("together", 20),
    ]
    converged = settings("converged", "set2/SDDiP")
    assert (converged["stall_iterations"], converged["lagrangian_every"]) == (30, 1)
    paper = settings("paper", "set2/SDDiP")
    assert (paper["engine"], paper["time_limit"], paper["max_iterations"]) == ("milp", 900, 1000)
    assert settings("paper", "set1/extensive")["time_limit"] == 1800


def test_every_row_that_the_clock_ended_has_a_budget():
    rows = make_plan().rows
    assert all(row.budget for row in rows if 2 in row.method.phases)
    budgets = [row.budget for row in rows if row.budget and row.method.phases == (1,)]
    assert budgets == [8, 7, 7, 28, 32, 12, 18, 19, 10, 18, 23]
    assert not any(row.budget for name in ("converged", "paper") for row in make_plan(name).rows)


def test_as_described_is_the_converged_method_on_the_budgets_of_replay():
    plans = [make_plan(name) for name in ("as_described", "converged", "quick")]
    stopping = ("max_iterations", "count_iterations_from", "stall_iterations")
    for row, converged, replay in zip(*(plan.rows for plan in plans), strict=True):
        if row.method.phases:
            budget = {k: v for k, v in replay.settings.items() if k in stopping}
            assert row.settings == converged.settings | budget


def test_the_article_adds_four_tables_and_changes_no_job():
    plain, joined = make_plan(), make_plan("article")
    assert list(joined.tables) == [f"table_0{n}" for n in range(1, 5)] + list(plain.tables)
    assert changed_rows(plain, joined) == set()
    assert len(joined.rows) - len(plain.rows) == 42
    # The authors' repository quotes these counts from the article's Table 1.
    assert [row.budget for row in joined.tables["table_01"][:5]] == [135, 90, 105, 140, None]


def test_requests_grow_with_size_and_stay_within_this_machine():
    plan = make_plan()
    rows = sorted((r for r in plan.rows if "extensive" in r.folder), key=lambda r: r.shape.nodes)

    def memory(budget_mb, attempt=1):
        return [resources.request(plan.config, r, budget_mb, attempt).memory_mb for r in rows[:-1]]

    assert memory(None) == sorted(set(memory(None)))
    assert memory(13_600)[-1] == 13_600 < memory(None)[-1]
    # What the config allows is granted: here at once, and on a cluster at the second attempt.
    assert {resources.allowance(row, 20_000).now for row in rows} == {16}
    assert set(memory(None, attempt=2)) == {16_000 + 400 + 280}


def test_cluster_requests_cover_the_reference_runs_and_a_group_stays_under_an_hour():
    plan = make_plan("article")
    runs = read_runs(ROOT / "results/reference/archive/runs.csv")
    most = runs.groupby(ROW)[["cpu_seconds", "peak_memory_mb"]].max()
    profile = yaml.safe_load((ROOT / "profiles/slurm/config.yaml").read_text())
    for row in (row for row in plan.rows if row.method.phases):
        seconds, memory_mb = most.loc[row.set, *row.shape[:3], row.G, row.method.name]
        asked = resources.request(plan.config, row, None)
        assert 2 * seconds < 60 * asked.minutes, row.folder
        assert memory_mb + 280 < asked.memory_mb, row.folder
        # A short run that is expected to be long goes first, and spoils the estimate of time left.
        assert asked.seconds < max(resources.SHORT_SECONDS, 2 * seconds), row.folder
        assert not asked.is_short or asked.minutes * profile["group-components"]["short"] < 60


def test_values_from_the_command_line_are_coerced():
    plan = make_plan("tiny", settings={"time_limit": "2.5", "stall_iterations": "null"})
    assert plan.config.settings["time_limit"] == 2.5
    assert plan.config.settings["stall_iterations"] is None


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"protocl": "paper"}, "unknown key 'protocl'; did you mean 'protocol'"),
        ({"sets": {"set1": {"stage": 3}}}, "sets.set1: unknown key 'stage'"),
        ({"settings": {"time_limt": 3}}, "did you mean 'time_limit'"),
        ({"extensive": {"time_limit": -1}}, "extensive: time_limit must be"),
        ({"instances": {"replicates": True}}, "instances.replicates: must be a number"),
        ({"tables": {"table_06": {"methods": ["SDDiPP"]}}}, "did you mean 'SDDiP'"),
        ({"tables": {"table_06": {"set": "set9"}}}, "there is no set 'set9'"),
        ({"tables": {"table_06": {"caption": "需求"}}}, "which pdflatex cannot print"),
        ({"overrides": [{"G": 77, "settings": {"scenarios": 9}}]}, "overrides.0: matches no row"),
        ({"experiment": "../out"}, "names a folder in results/"),
        ({"experiment": "reference"}, "holds the committed results"),
        ({"sets": {"../x; y": {"folder": "."}}}, "takes letters, digits and _ only"),
        ({"archive": "nowhere"}, "git clone https://github.com/FrancoQuezada/SULS-IJOC2021"),
    ],
)
def test_a_bad_config_is_refused(change, message):
    with pytest.raises(suls.InputError, match=message):
        make_plan("quick", **change)


@needs_archive
def test_the_archive_config_finds_each_of_the_authors_files():
    cases = make_plan("archive", archive=str(ARCHIVE)).cases.values()
    assert len({case.name for case in cases}) == 180
    for case in cases:
        assert suls.read_instance(case.source["file"]).nodes == case.shape.nodes


def test_the_authors_gain_in_money_is_kept_to_their_protocol_and_instances():
    own = {
        "sets": {
            "set4": {
                "stages": None,
                "realizations": None,
                "folder": str(ROOT / "examples/own_instances"),
            }
        }
    }
    for overlay, theirs in (("quick", 0.1), ("paper", 0.1), ("converged", None)):
        rows = [row for row in make_plan(overlay, **own).rows if 1 in row.method.phases]
        gains = {(row.set == "set4", row.settings["level_stall_gain"]) for row in rows}
        assert gains == {(False, theirs), (True, None)}


@needs_archive
def test_each_of_the_authors_runs_has_its_own_budget():
    plan = make_plan("archive", archive=str(ARCHIVE))
    with (ARCHIVE / "runs.csv").open() as stream:
        theirs = {(r["file"], int(r["G"]), r["method"]): r for r in csv.DictReader(stream)}
    stalled = 0
    for run in plan.runs_of(plan.rows):
        own = theirs.get((run.case.name, run.row.G, run.row.method.name))
        if own is None:
            assert run.budget == run.row.budget
        elif run.budget is None:
            stalled += 1
            assert (run.row.method.phases, run.settings["max_iterations"]) == ((1,), 1000)
        else:
            assert run.budget == run.settings["max_iterations"] == float(own["iterations"])
    assert stalled > 600
    assert {(run.row.method.phases, run.seed) for run in plan.second_seed_runs} == {((1,), 2)}


@needs_archive
def test_a_budget_in_the_config_comes_before_the_authors():
    plan = make_plan("archive", archive=str(ARCHIVE), settings={"max_iterations": 3})
    runs = [run for run in plan.runs_of(plan.rows) if run.row.method.phases]
    assert {run.settings["max_iterations"] for run in runs} == {3}


def test_only_the_authors_stream_takes_the_seed_as_it_is(tmp_path):
    stages = [suls.Stage(1, 1, 1, 1), suls.Stage([1, 2], 1, 1, 1, probability=[0.3, 0.7])]
    suls.write_instance(suls.Instance(stages), tmp_path / "uneven.csv")
    own = {"sets": {"own": {"folder": str(tmp_path)}}}
    own["tables"] = {"mine": {"set": "own", "methods": ["SDDiP"]}}
    for protocol, takes_it in (("replay", True), ("paper", True), ("converged", False)):
        plan = make_plan("tiny", protocol=protocol, seed=5, **own)
        for run in plan.runs_of(plan.rows):
            is_theirs = takes_it and run.row.set != "own" and bool(run.row.method.phases)
            assert (run.job()["seed"] == 5) == is_theirs
        assert not plan.second_seed_runs


@pytest.mark.parametrize("seed", [0, 1, 2**31 - 3, 2**31 - 1])
def test_repetitions_never_share_the_authors_stream(seed):
    plan = make_plan("tiny", seed=seed, repetitions=4)
    row = next(row for row in plan.rows if row.name == "SDDiP")
    assert len({next(rand(run.seed)) for run in plan.runs_of([row])}) == 4


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"methods": {"F": {"function": "os:f", "options": {"cap": [1e999]}}}}, "cap: must be fin"),
        (
            {
                "methods": {"A": {"base": "extSDDiP-I-0"}, "A-G2": {"base": "SDDiP"}},
                "tables": {"table_07": {"methods": ["A", "A-G2"]}},
            },
            "'A' and 'A-G2' would share the folder runs/set2/A-G2",
        ),
        (
            {"repetitions": 1000, "instances": {"replicates": 1000}},
            "jobs, over the limit of 500,000",
        ),
    ],
)
def test_a_config_that_could_not_run_is_refused_at_once(changes, message):
    with pytest.raises(InputError, match=message):
        make_plan("tiny", **changes)


def test_only_highs_on_the_large_sets_goes_without_a_search(monkeypatch):
    def without_search(overlay=None, **changes):
        return {
            r.set for r in make_plan(overlay, **changes).rows if r.settings.get("search") is False
        }

    assert without_search() == {"set2", "set3", "set4", "set20"}
    assert not without_search("paper") | without_search("long_extensive")
    assert not without_search(extensive={"search": True})
    monkeypatch.setattr("suls.experiment.plan.rows.require_installed", lambda solver: None)
    assert not without_search(solver="cplex")


def test_a_study_can_start_without_the_papers_tables():
    own = {"t": {"set": "set1", "methods": ["SDDiP"]}, "table_07": {"methods": ["SDDiP"]}}
    plan = make_plan(paper_tables=False, tables=own)
    assert list(plan.tables) == ["table_07", "t"]
    assert list(Campaign.from_json(f"[{plan.config.model_dump_json()},false]").tables) == [
        "table_07",
        "t",
    ]


def test_paired_instances_differ_in_their_ratio_alone():
    plan = make_plan(
        "tiny",
        instances={"setup_ratios": [1, 2], "paired": True, "max_demand": 40},
        protocol="converged",
    )
    one, other = plan.runs_of(plan.rows[:1])
    assert one.case.source | {"setup_ratio": 2} == other.case.source
    assert (one.case.source["paired"], one.case.source["max_demand"], one.seed) == (
        True,
        40,
        other.seed,
    )
