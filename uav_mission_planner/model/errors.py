"""The errors that callers are meant to catch, and the checks that raise them."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from numbers import Integral, Real


class InputError(ValueError):
    """Something the user gave cannot be used. The message names the cause."""


class UnsafePlanError(RuntimeError):
    """A plan failed the final check, and is withheld. This is a fault of the planner, not of the input."""


class Cancelled(Exception):
    """The caller asked the search to stop."""


def check_number(name: str, value: object, low: float = -math.inf, high: float = math.inf) -> None:
    # The first test spares the common case a slow abstract-class lookup.
    is_number = type(value) is float or (isinstance(value, Real) and not isinstance(value, bool))
    number = float(value) if is_number else math.nan  # type: ignore[arg-type]
    if not math.isfinite(number):
        raise InputError(f"{name} must be a finite number, not {value if is_number else repr(value)}")
    if not low <= number <= high:
        allowed = f"at least {low:.10g}" if high == math.inf else f"between {low:.10g} and {high:.10g}"
        raise InputError(f"{name} must be {allowed}, not {number:.10g}")


def check_positive(name: str, value: float) -> None:
    check_number(name, value)
    if value <= 0:
        raise InputError(f"{name} must be above 0, not {value:g}")


def check_integer(name: str, value: object, low: int, high: float = math.inf) -> None:
    if not isinstance(value, Integral):
        raise InputError(f"{name} must be a whole number, not {value!r}")
    check_number(name, value, low, high)


@contextmanager
def located(place: object) -> Iterator[None]:
    """Say where an input error happened: a file, a line, a key or a sensor."""
    try:
        yield
    except InputError as error:
        if place is None:
            raise
        raise InputError(f"{place}: {error}") from None
