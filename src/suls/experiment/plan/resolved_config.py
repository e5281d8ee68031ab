"""An experiment's whole config, as a file that runs it again."""

import json
from typing import Any

import yaml

from suls import bundle
from suls.files import PathLike, write_atomically

HEADING = "# All that this experiment was run with. Give it to --configfile to run it again.\n"


def write_config(config_json: str, path: PathLike) -> None:
    config: dict[str, Any] = json.loads(config_json)
    # It will be laid over the default config, whose other sets and tables must not come back.
    default = yaml.safe_load((bundle.CONFIG / "config.yaml").read_bytes())
    for key in ("sets", "tables"):
        config[key] |= {name: None for name in default[key] if name not in config[key]}
    text = yaml.safe_dump(config, allow_unicode=True, default_flow_style=None, sort_keys=False)
    write_atomically(path, HEADING + text)
