"""The lot-sizing instance: its terms, scenarios, generator, and what any policy for it can do."""
