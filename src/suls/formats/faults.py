"""All of a file's faults, gathered so that one run can name them together."""

from collections.abc import Iterator
from contextlib import contextmanager

from suls.errors import InputError

MOST_NAMED = 8


class Faults:
    def __init__(self) -> None:
        self._errors: dict[str, InputError] = {}

    def add(self, error: InputError | str) -> None:
        self._errors[str(error)] = InputError(error) if isinstance(error, str) else error

    def mention(self, text: str) -> bool:
        return any(text in message for message in self._errors)

    @contextmanager
    def gathering(self) -> Iterator[None]:
        """A fault ends this block, and the reading goes on after it."""
        try:
            yield
        except InputError as error:
            self.add(error)

    def raise_any(self) -> None:
        errors = list(self._errors.values())
        if len(errors) == 1:
            raise errors[0]
        if errors:
            named = [f"({n}) {error}." for n, error in enumerate(errors[:MOST_NAMED], start=1)]
            which = f"; the first {MOST_NAMED} follow" if len(errors) > MOST_NAMED else ""
            raise InputError(f"has {len(errors)} faults{which}. {' '.join(named)}")
