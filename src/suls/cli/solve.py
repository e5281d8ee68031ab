"""`suls solve`."""

import json
from argparse import Namespace

import suls
from suls.cli import answer as answers
from suls.cli import inputs, items, outputs, summary
from suls.errors import InputError
from suls.methods.catalogue import EXACT, EXTENSIVE, find_method
from suls.models.sof import is_model_file
from suls.plots.cuts import require_cuts_after, require_paper_model


def run(options: Namespace) -> None:
    if options.model or is_model_file(options.file or ""):
        from suls.cli import model

        model.run(options)
        return
    if options.file is None or options.parameter or options.inequalities:
        raise InputError("give a FILE, or else --model, which --parameter and --inequalities need")
    if options.trace or options.duals:
        raise InputError("--trace and --duals are for a model; here, try --plan or --policy")
    if options.each is not None or options.each_column:
        items.run(options)
        return
    instance, is_rounded = inputs.read(options)
    outputs.check_names(options)
    _check_method_serves(options, instance)
    answers.check_questions(instance, options)

    result, answer = answers.solve(instance, is_rounded, options, options.file, not options.quiet)
    print(json.dumps(answer) if options.json else summary.describe(options.file, instance, answer))
    outputs.write_files(options, result, answer)
    summary.require_answer(result)


def _check_method_serves(options: Namespace, instance: suls.Instance) -> None:
    if options.plot_cuts and not options.resume:
        stages = len(instance.stages)
        size = find_method(options.method or EXACT).stages_per_macro_stage(options.G, stages)
        require_cuts_after(options.macro_stage, (stages - 1) // size)
        require_paper_model(instance).require_sweep()
    method = find_method(options.method or EXACT)
    solves_milps = options.engine == "milp" or (method.phases and instance.features)
    if options.policy and (solves_milps or method.name == EXTENSIVE):
        raise InputError("--policy needs the method exact or the dp engine; try --follow")
