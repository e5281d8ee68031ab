"""From a config to a list of runs, and from one run to its result file."""
