"""Config files: reading one, and writing an experiment's whole config so that it runs again."""

import json
from pathlib import Path
from typing import Any

import yaml

from suls import bundle
from suls.errors import InputError
from suls.experiment.plan.config import Config, validate
from suls.experiment.plan.yaml_file import read_yaml
from suls.files import PathLike, set_aside, write_atomically

HEADING = "# All that this experiment was run with. Give it to --configfile to run it again.\n"


def write_config(config_json: str, path: PathLike) -> None:
    config: dict[str, Any] = json.loads(config_json)
    # It will be laid over the default config, whose other sets and tables must not come back.
    default = yaml.safe_load((bundle.CONFIG / "config.yaml").read_bytes())
    for key in ("sets", "tables"):
        config[key] |= {name: None for name in default[key] if name not in config[key]}
    text = yaml.safe_dump(config, allow_unicode=True, default_flow_style=None, sort_keys=False)
    if Path(path).exists() and not Path(path).read_bytes().startswith(HEADING.strip().encode()):
        set_aside(Path(path))  # It is the user's own.
    write_atomically(path, HEADING + text)


def read_config(path: Path) -> Config:
    """Of a file that `write_config` wrote, and a user may have edited."""
    content = read_yaml(path)
    try:
        return validate(content)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
