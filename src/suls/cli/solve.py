"""`suls solve`."""

import json
from argparse import Namespace

import suls
from suls.cli import answer as answers
from suls.cli import inputs, items, outputs, summary
from suls.errors import InputError
from suls.methods.catalogue import EXACT, find_method
from suls.methods.cut_plot import require_cuts_after
from suls.paper_model.grid import make_grid


def run(options: Namespace) -> None:
    if options.each is not None or options.each_column:
        items.run(options)
        return
    instance, is_rounded = inputs.read(options)
    outputs.check_names(options)
    _check_method_serves(options, instance)
    answers.check_questions(instance, options)

    log = None if options.quiet else summary.IterationLog()
    result, answer = answers.solve(instance, is_rounded, options, options.file, log)
    print(json.dumps(answer) if options.json else summary.describe(options.file, instance, answer))
    outputs.write_files(options, result, answer)
    summary.require_answer(result)


def _check_method_serves(options: Namespace, instance: suls.Instance) -> None:
    if options.plot_cuts and not options.resume:
        stages = len(instance.stages)
        size = find_method(options.method or EXACT).stages_per_macro_stage(options.G, stages)
        require_cuts_after(options.macro_stage, (stages - 1) // size)
        make_grid(instance).require_sweep()
    if options.policy and (options.engine == "milp" or str(options.method).lower() == "extensive"):
        raise InputError("--policy needs the method exact or the dp engine; try --follow")
