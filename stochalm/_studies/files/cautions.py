"""Gathering the warnings of a study, so that its outputs can carry them."""

from collections.abc import Iterator
from contextlib import contextmanager

from stochalm._support import warn
from stochalm._support.reliability import recorded

# Every point of a sweep can raise a warning with its own figures.
_MOST_A_SUBJECT = 12


class Cautions:
    """Each distinct warning, with the parts of the study that gave rise to it."""

    def __init__(self) -> None:
        self._subjects: dict[str, dict[str, None]] = {}

    def add(self, subject: str, message: str) -> None:
        """Keep a warning about one part of the study."""
        self._subjects.setdefault(message, {})[subject] = None

    @contextmanager
    def about(self, subject: str) -> Iterator[None]:
        """Take note of the warnings raised within."""
        with recorded() as caught:
            yield
        messages = list(dict.fromkeys(str(warning.message) for warning in caught))
        for message in messages[:_MOST_A_SUBJECT]:
            self.add(subject, message)
        if rest := messages[_MOST_A_SUBJECT:]:
            self.add(subject, f"{len(rest)} more warning(s), the last being: {rest[-1]}")

    def issue(self) -> tuple[str, ...]:
        """Warn of each once, and return them."""
        lines = tuple(
            f"{', '.join(subjects)}: {message}" for message, subjects in self._subjects.items()
        )
        for line in lines:
            warn(line)
        return lines
