"""The errors that a user can cause, and so can mend, and the one that a solver can."""


class InputError(ValueError):
    """A bad file, option or config. The message names the place and the cause."""


class LimitError(InputError):
    """The input is valid but passes a stated limit. The message names the way out."""


class SolverError(RuntimeError):
    """A solver failed on a model that has an optimum. A run that meets this stops, and says so."""


class OutOfTime(Exception):
    """The clock ended a solve, and an engine has no bound or plan to offer in its place."""
