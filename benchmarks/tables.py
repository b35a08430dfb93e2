"""Printing results as Markdown, and timing calls."""

import time
from collections.abc import Callable, Iterable
from typing import Any, TypeVar

Result = TypeVar("Result")


def print_header(*names: str) -> None:
    print_row(names)
    print("|" + "---|" * len(names))


def print_row(cells: Iterable[Any]) -> None:
    print(
        "| " + " | ".join(f"{cell:.2f}" if isinstance(cell, float) else str(cell) for cell in cells) + " |",
        flush=True,
    )


def timed(call: Callable[..., Result], *arguments: Any, **keywords: Any) -> tuple[Result, float]:
    started_s = time.perf_counter()
    return call(*arguments, **keywords), time.perf_counter() - started_s
