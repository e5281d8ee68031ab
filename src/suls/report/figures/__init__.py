"""The figures of an experiment, and their captions."""
