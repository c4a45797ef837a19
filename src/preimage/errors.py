"""The exceptions of the package, and the argument checks that every layer shares."""

from __future__ import annotations

import operator
from collections.abc import Mapping
from typing import Any

from preimage.aliases import Exact


class PreimageError(Exception):
    """Base of every error raised here. Raised directly, it means bad input or work past a stated limit."""


class CertificateError(PreimageError):
    """A well-formed certificate does not prove what it claims."""


class Fault(PreimageError):
    """One of the package's checks on its own work failed, so no result is given."""

    def __str__(self) -> str:
        return f"internal check failed: {self.args[0]}. No result is given; please report this with the command"


class BudgetExceeded(PreimageError):
    """The work stopped early, because its `Budget` ran out.

    Attributes
    ----------
    reason : str
        "time" or "memory".
    terms : list
        Every term that was finished.
    """

    def __init__(self, message: str, reason: str = "time") -> None:
        super().__init__(message)
        self.reason = reason
        self.terms: list[Exact] = []


class OutOfWork(BudgetExceeded):
    """A search has done the work that it was allowed. That happens at the same point on every machine."""


class PastALimit(OutOfWork):
    """A search has reached a fixed limit, so a larger budget would end it at the same point."""


class OutOfTime(BudgetExceeded):
    """The clock has run out, so no other search can go on either."""


class OutOfMemory(BudgetExceeded):
    def __init__(self, message: str) -> None:
        super().__init__(message, "memory")


class WorkersLost(PreimageError):
    """An executor has closed or broken, so the rest of its jobs cannot run."""

    def __str__(self) -> str:
        return (
            f"the workers were lost ({self.args[0]}); what a checkpoint or a survey's file holds is kept: run it again"
        )


class CutShort(UserWarning):
    """The budget ran out, and what is returned is less than what was asked for."""


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during a count or a search.

    It is a `KeyboardInterrupt` and not a `PreimageError`, so that a loop which skips errors still stops on Ctrl-C.

    Attributes
    ----------
    terms : list
        Every term that was finished.
    """

    def __init__(self, terms: list[Exact]) -> None:
        super().__init__("interrupted")
        self.terms = terms


def ensure(condition: object, failure: str) -> None:
    """Like `assert`, for a condition that a result rests on, but checked also under `python -O`."""
    if not condition:
        raise Fault(failure)


def brief(value: object, width: int = 40) -> str:
    """Return a one-line quotation of the user's value that is safe to put in a message."""
    if isinstance(value, int) and value.bit_length() > 128:
        return f"<a number of {value.bit_length()} bits>"
    try:
        text = " ".join(repr(value).split())
    except ValueError:  # the value holds an integer too long for repr
        text = f"<a long {type(value).__name__}>"
    return text if len(text) <= width else text[: width - 3] + "..."


def require_integer(value: Any, name: str, low: int | None = 0, high: int | None = None) -> int:
    """Return `value` as an int from `low` to `high`, or raise an error that names the argument."""
    if isinstance(value, bool) or not hasattr(value, "__index__") or getattr(value, "ndim", 0) != 0:
        raise PreimageError(f"{name} must be a whole number, not {brief(value)}")
    number = operator.index(value)
    if low is not None and number < low:
        raise PreimageError(f"{name} must be {low} or more, not {brief(number)}")
    if high is not None and number > high:
        raise PreimageError(f"{name} is limited to {high:,}, not {brief(number)}")
    return number


def refuse_given(what: str, options: Mapping[str, object]) -> None:
    """Raise "`what` takes no OPTION" for the first of the `options` whose value is true, as for one that was given."""
    if given := [name for name, is_given in options.items() if is_given]:
        raise PreimageError(f"{what} takes no {given[0]}")
