import signal

import pytest
from hypothesis import HealthCheck, settings
from support import EXAMPLES, SAMPLES, examples

import suls
from suls.cli.main import main
from suls.experiment.runs import read_runs
from suls.milp.solvers import PACKAGES

pytest.register_assert_rewrite("truth")  # So that a failed check there shows its values.

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    report_multiple_bugs=False,
    max_examples=examples(12),
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def example1():
    return suls.read_instance(EXAMPLES / "example1.csv")


@pytest.fixture(scope="session")
def plan():
    return suls.read_instance(EXAMPLES / "plan.csv")


@pytest.fixture
def command(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(*arguments, status=0):
        assert main(list(map(str, arguments))) == status
        return capsys.readouterr()

    return run


@pytest.fixture
def runs():
    return read_runs(SAMPLES / "runs_v1.csv")


@pytest.fixture
def extensive_in_process(monkeypatch):
    """Spares the extensive form a process for its worker."""
    from truth import supervise_here

    monkeypatch.setattr("suls.extensive.supervisor._supervise", supervise_here)


@pytest.fixture
def heeds_ctrl_c():
    """A shell starts a job in the background with Ctrl-C ignored."""
    earlier = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, earlier)


@pytest.fixture(params=PACKAGES)
def solver(request):
    pytest.importorskip(PACKAGES[request.param])
    return request.param
