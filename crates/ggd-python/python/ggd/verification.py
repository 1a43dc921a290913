"""Checks saved evidence."""

from __future__ import annotations

from functools import cached_property
from typing import Literal

from ggd import _native, _settings
from ggd._report import Answer
from ggd._sources import StrPath
from ggd.rules import Rules, _checked


class Verification(Answer):
    """Whether saved evidence is correct."""

    @cached_property
    def verdict(self) -> Literal["verified", "rejected", "unknown"]:
        """It is unknown if the time ran out, or if the evidence shows only that its own answer is unknown."""
        return self._choose("verified", "rejected", "unknown")

    @property
    def claim(self) -> str | None:
        """What the evidence shows, in words."""
        return self._fields.get("claim")

    @property
    def reason(self) -> str | None:
        """Why it is rejected, or was not checked to the end."""
        return self._fields.get("reason")


def verify(path: StrPath, *, rules: Rules | None = None, timeout: float | None = None) -> Verification:
    """Checks what `save_evidence` or `--evidence` saved, without a search.

    Args:
        path: The evidence file.
        rules: Also check that the evidence is about exactly these.
        timeout: The seconds after which the check stops. There is no limit by default.
    """
    _settings.require_positive(timeout=timeout)
    return Verification(_native.verify(path, None if rules is None else _checked(rules)._native, timeout))
