"""The config's models as a JSON schema, for editors."""

import json
from typing import Any

from pydantic import TypeAdapter

from suls.experiment.plan.config import EXTENSIVE_ONLY, EXTENSIVE_SETTINGS, SETTING_TYPES, Config


def config_schema() -> str:
    """It describes an overlay: no key is required, and null removes a set or a table."""
    schema = Config.model_json_schema()
    models = schema["$defs"]
    for model in (schema, *models.values()):
        model.pop("required", None)
    for model in (schema, models["InstanceSet"]):
        model["properties"]["settings"] = _settings(set(SETTING_TYPES) - set(EXTENSIVE_ONLY))
        model["properties"]["extensive"] = _settings(set(EXTENSIVE_SETTINGS))
    models["Override"]["properties"]["settings"] = _settings(set(SETTING_TYPES))
    models["OwnMethod"]["properties"]["settings"] = _settings(set(SETTING_TYPES))
    models["InstanceSet"]["properties"]["stages"]["anyOf"].insert(0, {"type": "integer"})
    for name in ("sets", "tables"):
        entries = schema["properties"][name]
        entries["additionalProperties"] = {
            "anyOf": [entries["additionalProperties"], {"type": "null"}]
        }
    draft = {"$schema": "https://json-schema.org/draft/2020-12/schema"}
    return json.dumps(draft | schema, indent=1) + "\n"


def _settings(names: set[str]) -> dict[str, Any]:
    types = {name: TypeAdapter(SETTING_TYPES[name]).json_schema() for name in sorted(names)}
    return {"type": "object", "properties": types, "additionalProperties": False}
