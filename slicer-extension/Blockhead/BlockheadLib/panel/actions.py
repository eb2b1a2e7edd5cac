"""Runs what the user asks for, and puts any failure into words."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

import slicer

from ..errors import UserError
from ..logic import BlockheadLogic
from .install import ensure_packages


def show_text(label: Any, text: str | None) -> None:
    """A label with nothing to say takes no room."""
    label.text = text or ""
    label.visible = bool(text)


def fill_choices(combo: Any, descriptions: Mapping[str, str]) -> None:
    combo.clear()
    for name, description in descriptions.items():
        combo.addItem(f"{name}: {description}", name)


def show_slider(slider: Any, label: Any, shown: int, total: int) -> None:
    slider.blockSignals(True)
    slider.maximum = max(total, 1)
    slider.value = shown
    slider.blockSignals(False)
    label.text = f"{shown} of {total}"


class Actions:
    def __init__(self, error_label: Any, logic: BlockheadLogic) -> None:
        self._error_label = error_label
        self._logic = logic

    def reporting_to(self, error_label: Any) -> Actions:
        """For a section that is too far down to see the panel's own label."""
        return Actions(error_label, self._logic)

    def on_click(self, button: Any, action: Callable[[], object]) -> None:
        button.connect("clicked()", lambda: self.run(action))

    def run(self, action: Callable[[], object]) -> None:
        show_text(self._error_label, None)
        try:
            action()
        except UserError as error:
            show_text(self._error_label, str(error))
        except Exception as error:
            show_text(self._error_label, f"Unexpected error: {error!r}. The Python console has more.")
            raise

    def engine_call(self) -> Any:
        """A context for calls that wait for the engine."""
        ensure_packages(self._logic)
        return slicer.util.WaitCursor()
