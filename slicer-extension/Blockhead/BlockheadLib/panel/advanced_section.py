"""The model and its options, built from what the engine lists."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import qt

from ..errors import UserError
from ..inputs.request import FitRequest
from ..logic import BlockheadLogic
from .actions import Actions, show_text

if TYPE_CHECKING:
    from blockhead_client import Model, ModelOption

_AUTOMATIC = "automatic"
_DEVICES = {"auto": _AUTOMATIC, "cpu": "CPU", "cuda": "GPU (CUDA)", "opencl": "GPU (OpenCL)"}


class _OptionPage:
    """Values go to the engine as text, and it checks them."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.widget = qt.QWidget()
        form = qt.QFormLayout(self.widget)
        form.setContentsMargins(0, 0, 0, 0)
        self._editors = [_editor(option) for option in model.options]
        for option, editor in zip(model.options, self._editors):
            editor.objectName = f"{model.name} {option.name}"
            editor.toolTip = option.help
            form.addRow(option.name.replace("-", " ").capitalize() + ":", editor)

    def values(self) -> dict[str, str]:
        texts = {
            option.name: editor.currentData if option.choices else editor.text.strip()
            for option, editor in zip(self.model.options, self._editors)
        }
        return {name: text for name, text in texts.items() if text}


def _editor(option: ModelOption) -> Any:
    if not option.choices:
        edit = qt.QLineEdit()
        edit.placeholderText = option.default or _AUTOMATIC
        return edit
    combo = qt.QComboBox()
    combo.addItem(option.default or _AUTOMATIC, "")
    for choice in option.choices:
        if choice != option.default:
            combo.addItem(choice, choice)
    return combo


class AdvancedSection:
    def __init__(self, ui: Any, logic: BlockheadLogic, actions: Actions) -> None:
        self._ui, self._logic, self._actions = ui, logic, actions
        self._pages: list[_OptionPage] = []
        for device, words in _DEVICES.items():
            ui.deviceCombo.addItem(words, device)
        ui.advancedSection.connect("contentsCollapsed(bool)", self._on_collapsed)
        ui.modelCombo.connect("currentIndexChanged(int)", self._show_page)

    def load_models(self) -> None:
        with self._actions.engine_call():
            models = self._logic.models()
        if models == [page.model for page in self._pages]:
            return
        for page in self._pages:
            page.widget.hide()
            page.widget.deleteLater()
        self._pages = [_OptionPage(model) for model in models]
        self._ui.modelCombo.clear()
        for page in self._pages:
            self._ui.optionPages.layout().addWidget(page.widget)
            self._ui.modelCombo.addItem(page.model.name)
        self._show_page(0)

    def applied_to(self, request: FitRequest) -> FitRequest:
        ui = self._ui
        page = self._pages[ui.modelCombo.currentIndex] if self._pages else None
        return replace(
            request,
            model=page.model.name if page else None,
            options=page.values() if page else {},
            sigma=_noise_level(ui.sigmaEdit.text.strip()),
            time_limit=ui.timeLimitSpin.value or None,
            seed=ui.seedSpin.value,
            device=ui.deviceCombo.currentData,
        )

    def _on_collapsed(self, collapsed: bool) -> None:
        # Not sooner: opening the module must neither start the engine nor ask to install anything.
        if not collapsed and not self._pages:
            self._actions.run(self.load_models)

    def _show_page(self, index: int) -> None:
        for position, page in enumerate(self._pages):
            page.widget.visible = position == index
            if position == index:
                show_text(self._ui.modelSummary, page.model.summary)


def _noise_level(text: str) -> float | None:
    if not text:
        return None
    try:
        if 0 < float(text) < math.inf:
            return float(text)
    except ValueError:
        pass
    raise UserError(f"The noise level must be a positive number such as 14.5, or empty; not '{text}'.")
