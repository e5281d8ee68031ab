"""`suls solve` on a model: a function of the user's, or a StochOptFormat file."""

import json
import re
from argparse import Namespace
from typing import Any

import suls
from suls import bundle
from suls.cli import answer as answers
from suls.cli import inputs, outputs, summary
from suls.errors import InputError
from suls.experiment.digests.own_modules import module_digests, witnessed
from suls.experiment.job.out_of_sample import validated
from suls.experiment.plan.yaml_file import value_of
from suls.hooks import load_function
from suls.models.model import build_model
from suls.wording import count, money

FLAGS = {
    *("command", "inequalities", "method", "follow", "simulate", "simulation_seed", "trace"),
    *("duals", "plot", "macro_stage", "json", "quiet", "force", *answers.SETTINGS),
}


def run(options: Namespace) -> None:
    _check_flags(options)
    places = list(filter(None, (options.model, options.inequalities)))
    for place in places:
        if not re.fullmatch(r"\w+(\.\w+)*:\w+", place):
            raise InputError(f"{place!r} must be MODULE:FUNCTION, such as mine:build for mine.py")
    outputs.check_names(options)
    with witnessed(module_digests(places)):
        model = _model(options)
        names = answers.followed(options)
        scenario = names and model.locate([int(n) if n.isdecimal() else n for n in names])
        result = _solve(model, options)

    noun = "profit" if model.sense == "max" else "cost"
    answer = result.to_dict() | {"scenario": scenario}
    parts = [f"{options.model or options.file}: {count(len(model.outcomes), 'stage')}", str(result)]
    if result.policy and model.validation_scenarios:
        answer |= (test := validated(result, model))
        parts.append(_validation(test, noun))
    if result.policy and scenario:
        plan = result.policy.follow(scenario, duals=options.duals)
        answer["plan"] = json.loads(plan.to_json(orient="records", default_handler=str))
        parts.append(plan.to_string(index=False))
    if result.policy and options.simulate is not None:
        simulation = answers.simulate(result.policy, options.simulate, options.simulation_seed)
        answer["simulation"] = simulation
        parts.append(summary.simulated(simulation, noun))
    print(json.dumps(answer) if options.json else "\n\n".join(parts))
    outputs.write_files(options, result, answer)
    summary.require_answer(result)


def _check_flags(options: Namespace) -> None:
    allowed = FLAGS | ({"model", "parameter"} if options.model else {"file"})
    for name, value in vars(options).items():
        if name not in allowed and value is not None and value is not False:
            flag = "a FILE" if name == "file" else f"--{name.replace('_', '-')}"
            purpose = "--model" if name == "parameter" else "lot-sizing"
            raise InputError(
                f"{flag} is for {purpose}, and does not go with "
                f"{'--model' if options.model else 'a StochOptFormat file'}"
            )
    if options.duals and not (options.trace or options.follow):
        raise InputError("--duals adds columns to --trace or --follow; give one of them")


def _model(options: Namespace) -> suls.Model:
    if not options.model:
        return suls.read_model(bundle.local_or_shipped(options.file))
    given = inputs.mapping_of("--parameter", options.parameter)
    return build_model(options.model, {name: value_of(given[name]) for name in given}, seed=1)


def _solve(model: suls.Model, options: Namespace) -> suls.Result:
    inequalities = options.inequalities and load_function(options.inequalities)
    settings = answers.settings_in(options)
    settings["progress"] = not options.quiet
    try:
        return suls.solve(model, options.method, inequalities=inequalities, **settings)
    except InputError as error:
        raise type(error)(f"{options.file}: {error}" if options.file else str(error)) from None


def _validation(test: dict[str, Any], noun: str) -> str:
    if "test_detail" in test:
        return f"The validation scenarios were not followed: {test['test_detail']}."
    scenarios = count(test["test_size"], "validation scenario")
    interval = f" ± {money(test['test_margin'])} (95%)" if test["test_margin"] else ""
    return f"Mean {noun} over the file's {scenarios}: {money(test['test_mean'])}{interval}"
