"""The `suls` command."""
