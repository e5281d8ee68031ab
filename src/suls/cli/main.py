"""The commands and their flags. Nothing slow is imported until a command runs."""

import argparse
import io
import os
import sys
import warnings
from collections.abc import Callable, Sequence
from importlib import import_module
from typing import Any, NoReturn

from suls import __version__
from suls.errors import InputError, SolverError
from suls.instance.terms import SETTABLE_TERMS
from suls.machine import use_one_thread


class StoreOnce(argparse.Action):
    """By itself, argparse lets a repeated flag replace the first in silence."""

    is_given = False

    def __call__(self, parser: Any, options: Any, value: Any, flag: str | None = None) -> None:
        if self.is_given and (first := getattr(options, self.dest)) != value:
            parser.error(f"{flag} may be given only once, but has {first} and {value}")
        self.is_given = True
        setattr(options, self.dest, value)


class Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self.register("action", None, StoreOnce)

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see `{self.prog} --help`)")


def build_parser() -> Parser:
    parser = Parser(prog="suls", description="Stochastic uncapacitated lot-sizing.")
    parser.add_argument("--version", action="version", version=f"suls {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, purpose: str) -> argparse.ArgumentParser:
        return commands.add_parser(name, help=purpose, description=purpose, allow_abbrev=False)

    _add_solve_flags(command("solve", "Solve an instance and say what to produce."))
    _add_export_flags(command("export", "Write an instance for another solver."))
    _add_generate_flags(command("generate", "Write a random instance like the paper's."))
    command("examples", "Copy the shipped examples to ./examples, keeping files already there.")
    report = command("report", "Write tables, figures and the page from an experiment's records.")
    report.add_argument("folder", metavar="FOLDER", help="with runs.csv and config.yaml")
    report.add_argument(
        "--force", action="store_true", help="also replace files that hold more than can be made"
    )
    command("workflow", "Run the workflow under this folder; takes Snakemake's arguments.")
    for name in ("solve", "export", "generate"):
        commands.choices[name].add_argument(
            "--force", action="store_true", help="replace a file that suls did not write"
        )
    return parser


def _add_input_flags(parser: argparse.ArgumentParser, files: str | None = None) -> None:
    formats = "a table as text, xlsx, ods or xls, or the authors' format"
    formats += "; or a model in StochOptFormat (.sof.json, .sof.json.gz)" if files else ""
    parser.add_argument("file", nargs=files, metavar="FILE", help=formats)

    add = parser.add_argument_group("values for all periods, where the file has none").add_argument
    for term in SETTABLE_TERMS:
        add(f"--{term.name.replace('_', '-')}", type=float, metavar="X", help=term.help)
    add(
        "--decide",
        choices=("after", "before"),
        help="produce after a period's demand is seen (default), or before",
    )
    add("--distribution", choices=("normal", "poisson"), help="the law of which demand is the mean")

    add = parser.add_argument_group("reading the file").add_argument
    add(
        "--column",
        type=_pair,
        action="append",
        metavar="HEADER=FIELD",
        help="what a header means, such as Bedarf=demand, or HEADER=ignore; may be repeated",
    )
    add(
        "--only",
        type=lambda text: _pair(text, str.partition),
        action="append",
        metavar="HEADER=VALUE",
        help="keep the lines with this value, such as item=bolt",
    )
    add(
        "--every",
        choices=("day", "week", "month", "quarter", "year"),
        help="the length of a period; dated lines are added up by it",
    )
    add("--ignore-rest", action="store_true", help="solve without all that was not understood")
    add("--stock-unit", type=float, metavar="U", help="round demands to multiples of U")
    add(
        "--decimal", choices=(".", ","), metavar="MARK", help=". or , where the file leaves it open"
    )
    add("--encoding", metavar="NAME", help="such as cp1251, where names come out wrong")
    add("--sheet", metavar="NAME", help="the workbook's sheet, where several hold a table")


def _pair(
    text: str, split: Callable[[str, str], tuple[str, str, str]] = str.rpartition
) -> tuple[str, str]:
    if "=" not in text:
        raise argparse.ArgumentTypeError(f"{text!r} needs an = after the header, and no other sign")
    return split(text, "=")[::2]


def _add_solve_flags(parser: argparse.ArgumentParser) -> None:
    _add_input_flags(parser, files="?")

    add = parser.add_argument_group("a model of your own, in place of a file").add_argument
    add("--model", metavar="MODULE:FUNCTION", help="a function that returns a suls.Model")
    add(
        "--parameter",
        type=lambda text: _pair(text, str.partition),
        action="append",
        metavar="NAME=VALUE",
        help="an argument of that function; may be repeated (default: seed=1)",
    )
    add("--inequalities", metavar="MODULE:FUNCTION", help="your family of valid inequalities")

    add = parser.add_argument_group("several items").add_mutually_exclusive_group().add_argument
    add("--each", metavar="HEADER", help="plan each item that is named under this header")
    add("--each-column", action="store_true", help="plan each column of demands as an item")

    add = parser.add_argument_group("method").add_argument
    add(
        "--method",
        "-m",
        metavar="M",
        help="exact (default), extensive, SDDP, SDDiP, SDDiP-1, SDDiP-ReLU, extSDDiP-ReLU, "
        "extSDDiP-I/ReLU (default for a model), or extSDDiP-P-L with P one of I, II, I/II and L "
        "one of 0, 1, 2",
    )
    add(
        "-G",
        type=int,
        metavar="N",
        help="stages per macro-stage (default 2; 1 for SDDP, or for a model)",
    )
    add("--engine", choices=("dp", "milp"), help="what solves the subproblems (default dp)")
    add("--solver", metavar="NAME", help="highs (default), gurobi or cplex, for milp and extensive")
    add("--threads", type=int, metavar="N", help="for a model's outcomes (default 1)")
    add("--seed", type=int, metavar="N", help="seed of the sampled scenarios (default 0)")
    add(
        "--scenarios-per-iteration",
        "-K",
        type=int,
        metavar="K",
        help="scenarios sampled in each iteration (default 1)",
    )
    add(
        "--gap",
        type=float,
        metavar="PERCENT",
        help="stop once the plan is proven, or on a large tree sampled, this near the best",
    )
    add("--max-iterations", type=int, metavar="N", help="default 1000, resumed ones included")
    add(
        "--time-limit",
        type=float,
        metavar="SECONDS",
        help="for solving and for costing the plan (default none; 60 for extensive)",
    )
    add(
        "--evaluation-time-limit",
        type=float,
        metavar="SECONDS",
        help="a clock of its own for costing the milp engine's plan (default: the last quarter "
        "of --time-limit)",
    )
    add(
        "--stall-iterations",
        type=int,
        metavar="N",
        help="end Phase II after N without a gain (default 30)",
    )
    add(
        "--lagrangian-every",
        type=int,
        metavar="N",
        help="a Lagrangian cut every N iterations (default 1)",
    )
    add("--save", metavar="FILE", help="save a decomposition each minute, and when it stops")
    add("--resume", metavar="FILE", help="continue a saved decomposition")

    add = parser.add_argument_group("output").add_argument
    add("--plan", metavar="FILE", help="write the plan as a table (.csv, .xlsx)")
    add("--policy", metavar="FILE", help="write the policy as a table (.csv, .xlsx)")
    add(
        "--follow", metavar="A,B,...", help="show the plan when the later stages turn out A, B, ..."
    )
    add("--simulate", type=int, metavar="N", help="show the distribution of cost over N scenarios")
    add(
        "--trace", metavar="FILE", help="write a model's variables in those scenarios (.csv, .xlsx)"
    )
    add("--duals", action="store_true", help="add its constraints' duals to --trace and --follow")
    add("--simulation-seed", type=int, default=0, metavar="N", help="apart from --seed (default 0)")
    add("--plot", metavar="FILE", help="draw convergence, production and stock (.png, .svg, .pdf)")
    add("--plot-cuts", metavar="FILE", help="draw the cuts against the true cost-to-go")
    add("--macro-stage", type=int, default=1, metavar="N", help="whose cuts to draw (default 1)")
    add("--json", action="store_true", help="print one JSON object and nothing else")
    add(
        "--quiet",
        "-q",
        action="store_true",
        help="no iteration log or progress bar on standard error",
    )


def _add_export_flags(parser: argparse.ArgumentParser) -> None:
    _add_input_flags(parser)
    parser.add_argument(
        "--output",
        "-o",
        required=True,
        metavar="OUT",
        help="the extensive form (.mps, .lp), or stage by stage (.smps, .sof.json)",
    )


def _add_generate_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--stages", type=int, required=True, metavar="N", help="number of stages")
    add("--realizations", type=int, required=True, metavar="N", help="per stage after the first")
    add("--periods", type=int, metavar="N", help="per stage (default 1)")
    add("--production-ratio", type=float, metavar="X", help="g/h (default 2)")
    add("--setup-ratio", type=float, metavar="X", help="f/h (default 200)")
    add("--max-demand", type=int, metavar="N", help="default 100")
    add("--paired", action="store_true", help="the same draws under any cost ratios")
    add("--replicate", type=int, metavar="N", help="default 1")
    add("--seed", type=int, metavar="N", help="default 0; the workflow's instances have 2022")
    add("--output", "-o", required=True, metavar="FILE", help="the CSV table to write")


def main(argv: Sequence[str] | None = None) -> int:
    arguments = list(sys.argv[1:] if argv is None else argv)
    use_one_thread()
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A label that the terminal cannot show must not cost the user the answer.
        sys.stdout.reconfigure(errors="backslashreplace")
    warnings.formatwarning = lambda message, *_, **__: f"suls: warning: {message}\n"
    try:
        if arguments[:1] == ["workflow"]:
            import_module("suls.cli.workflow").run(arguments[1:])
        else:
            options = build_parser().parse_args(arguments)
            import_module(f"suls.cli.{options.command}").run(options)
        sys.stdout.flush()
    except InputError as error:
        print(f"suls: error: {error}", file=sys.stderr)
        return 2
    except SolverError as error:
        print(f"suls: failed: {error}", file=sys.stderr)
        return 3
    except KeyboardInterrupt:
        print("suls: interrupted", file=sys.stderr)
        return 130
    except BrokenPipeError:
        # The reader, such as `head`, has had enough; spare Python a second error at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    return 0
