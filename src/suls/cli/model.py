"""`suls solve --model`."""

import json
import re
from argparse import Namespace

import suls
from suls.cli import answer as answers
from suls.cli import inputs, outputs, summary
from suls.errors import InputError
from suls.experiment.digests.own_modules import module_digests, witnessed
from suls.experiment.plan.yaml_file import value_of
from suls.hooks import load_function
from suls.models.model import build_model

FLAGS = {
    *("command", "model", "parameter", "inequalities", "method", "follow", "simulate"),
    *(
        "simulation_seed",
        "trace",
        "duals",
        "plot",
        "macro_stage",
        "json",
        "quiet",
        "force",
        *answers.SETTINGS,
    ),
}


def run(options: Namespace) -> None:
    for name, value in vars(options).items():
        if name not in FLAGS and value is not None and value is not False:
            flag = "a FILE" if name == "file" else f"--{name.replace('_', '-')}"
            raise InputError(f"{flag} is for lot-sizing, and does not go with --model")
    places = list(filter(None, (options.model, options.inequalities)))
    for place in places:
        if not re.fullmatch(r"\w+(\.\w+)*:\w+", place):
            raise InputError(f"{place!r} must be MODULE:FUNCTION, such as mine:build for mine.py")
    if options.duals and not (options.trace or options.follow):
        raise InputError("--duals adds columns to --trace or --follow; give one of them")
    outputs.check_names(options)
    with witnessed(module_digests(places)):
        given = inputs.mapping_of("--parameter", options.parameter)
        parameters = {name: value_of(text) for name, text in given.items()}
        model = build_model(options.model, parameters, seed=1)
        names = answers.followed(options)
        scenario = names and model.locate([int(n) if n.isdecimal() else n for n in names])
        result = suls.solve(
            model,
            options.method,
            progress=not options.quiet,
            inequalities=options.inequalities and load_function(options.inequalities),
            **answers.settings_in(options),
        )

    answer = result.to_dict() | {"scenario": scenario}
    parts = [f"{options.model}: {len(model.outcomes)} stages", str(result)]
    if result.policy and scenario:
        plan = result.policy.follow(scenario, duals=options.duals)
        answer["plan"] = json.loads(plan.to_json(orient="records", default_handler=str))
        parts.append(plan.to_string(index=False))
    if result.policy and options.simulate is not None:
        simulation = answers.simulate(result.policy, options.simulate, options.simulation_seed)
        answer["simulation"] = simulation
        parts.append(summary.simulated(simulation, "profit" if model.sense == "max" else "cost"))
    print(json.dumps(answer) if options.json else "\n\n".join(parts))
    outputs.write_files(options, result, answer)
    summary.require_answer(result)
