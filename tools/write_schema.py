"""Write workflow/schemas/config.schema.json again, after a change to the config's models."""

from suls import bundle
from suls.experiment.plan.schema import config_schema

(bundle.ROOT / "workflow" / "schemas" / "config.schema.json").write_text(config_schema())
