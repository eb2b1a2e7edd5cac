"""The one error that the scene layer raises on purpose."""

from __future__ import annotations

from collections.abc import Iterable


class UserError(Exception):
    """Its message can be shown as it is. An error of the engine's is its `__cause__`."""


def checked_numbers(numbers: Iterable[int], count: int, owner: str, things: str) -> tuple[int, ...]:
    """In order and without repeats. Each must be from 1 to `count`."""
    chosen = tuple(sorted({int(number) for number in numbers}))
    for number in chosen:
        if not 1 <= number <= count:
            has = f"{things} 1 to {count}, not {number}" if count else f"no {things}"
            raise UserError(f"'{owner}' has {has}.")
    return chosen
