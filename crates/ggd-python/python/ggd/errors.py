"""What `ggd` raises and warns of. A question that hits a limit is no error: its verdict is "unknown"."""

from __future__ import annotations

import sys
import warnings


class GgdError(Exception):
    """The base of all errors of `ggd`."""


class InputError(GgdError, ValueError):
    """Rules or data cannot be read, or a file cannot be written.

    Attributes:
        cause: What is wrong.
        file: The file, or the name of the text or table.
        line: The line from 1, or in a table the row from 1, if the fault has one.
        help: What to do about it, if that is known.
    """

    def __init__(self, cause: str, file: str, line: int | None = None, help: str | None = None) -> None:
        super().__init__(cause, file, line, help)
        self.cause, self.file, self.line, self.help = cause, file, line, help

    def _excerpt(self) -> str:
        return ""

    def __str__(self) -> str:
        place = self.file if self.line is None else f"{self.file}, line {self.line}"
        return f"{place}: {self.cause}{self._excerpt()}" + (f"\nhelp: {self.help}" if self.help else "")


class ParseError(InputError):
    """A fault at a known place in a text.

    Attributes:
        column: The character from 1 at which the fault starts.
        text: The line on which it does.
    """

    def __init__(self, cause: str, file: str, line: int, help: str | None, column: int, text: str | None) -> None:
        super().__init__(cause, file, line, help)
        self.args = (cause, file, line, help, column, text)
        self.column, self.text = column, text or ""

    def _excerpt(self) -> str:
        start = max(0, self.column - 1 - _CONTEXT)
        shown = "".join(own if own.isprintable() else " " for own in self.text[start : self.column + _CONTEXT])
        return f"\n  {shown}\n  {' ' * (self.column - 1 - start)}^"


class LimitError(GgdError):
    """What was asked for is too large to build, or belongs to work that a limit has stopped."""


class InternalError(GgdError):
    """A bug in `ggd`. No verdict is given in its place."""


class GgdWarning(UserWarning):
    """A guess about the input, or a sign that rules do not fit the data."""


_CONTEXT = 100


def _warn(message: str) -> None:
    """Warns at the line of the user's own code."""
    level, frame = 1, sys._getframe()
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] in ("ggd", "functools"):
        level, frame = level + 1, frame.f_back
    warnings.warn(message, GgdWarning, stacklevel=level)
