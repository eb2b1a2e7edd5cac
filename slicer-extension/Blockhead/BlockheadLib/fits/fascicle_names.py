"""Names that users give to fascicles, made safe to keep and to export."""

from __future__ import annotations

import csv
import io
from collections.abc import Mapping

NAMES_FILE = "fascicle-names.csv"


def tidied(name: str) -> str:
    """One line of printable text."""
    return " ".join("".join(letter if letter.isprintable() else " " for letter in name).split())


def as_cell(name: str) -> str:
    """A spreadsheet runs a cell that starts like a formula, unless an apostrophe comes first."""
    return f"'{name}" if name.startswith(("=", "+", "-", "@")) else name


def names_csv(names: Mapping[int, str]) -> bytes:
    text = io.StringIO()
    # Quoted throughout, since some spreadsheets split at semicolons.
    writer = csv.writer(text, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC)
    writer.writerows([("fascicle", "name"), *((number, as_cell(names[number])) for number in sorted(names))])
    return text.getvalue().encode()
