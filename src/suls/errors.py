"""The errors that a user can cause, and so can mend."""


class InputError(ValueError):
    """A bad file, option or config. The message names the place and the cause."""


class LimitError(InputError):
    """The input is valid but passes a stated limit. The message names the way out."""
