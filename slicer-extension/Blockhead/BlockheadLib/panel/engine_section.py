"""Which engine to use. The choice belongs to this computer, so it is kept in QSettings."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import qt
import slicer

from ..logic import BlockheadLogic
from ..running.engine import EngineSettings
from .actions import Actions, show_text

_EXECUTABLE, _ADDRESS, _IN_PROCESS = (f"Blockhead/{key}" for key in ("Executable", "Address", "InProcess"))
_ROOT_CERTIFICATE = "Blockhead/RootCertificate"


def saved_settings() -> EngineSettings:
    store = qt.QSettings()
    return EngineSettings(
        executable=store.value(_EXECUTABLE) or "",
        address=store.value(_ADDRESS) or "",
        in_process=store.value(_IN_PROCESS) == "true",
        root_certificate=store.value(_ROOT_CERTIFICATE) or "",
    )


class EngineSection:
    def __init__(self, ui: Any, logic: BlockheadLogic, actions: Actions, on_use: Callable[[], None]) -> None:
        self._ui, self._logic, self._actions, self._on_use = ui, logic, actions, on_use
        settings = logic.engine_settings
        ui.enginePathEdit.text = settings.executable
        ui.addressEdit.text = settings.address
        ui.certificateEdit.text = settings.root_certificate
        ui.inProcessCheck.checked = settings.in_process
        # A remote engine needs its token again, and a missing one needs choosing.
        ui.engineSection.collapsed = not settings.address and settings.find_executable() is not None
        show_text(ui.engineStatus, None)
        actions.on_click(ui.engineBrowseButton, self._browse)
        actions.on_click(ui.engineApplyButton, self._apply)

    def _browse(self) -> None:
        path = qt.QFileDialog.getOpenFileName(slicer.util.mainWindow(), "Choose the blockhead program")
        if path:
            self._ui.enginePathEdit.text = path
            self._apply()

    def _apply(self) -> None:
        ui = self._ui
        settings = EngineSettings(
            executable=ui.enginePathEdit.text.strip(),
            address=ui.addressEdit.text.strip(),
            token=ui.tokenEdit.text.strip(),
            in_process=ui.inProcessCheck.checked,
            root_certificate=ui.certificateEdit.text.strip(),
        )
        # The token is a secret, and Slicer's settings are a plain file.
        store = qt.QSettings()
        store.setValue(_EXECUTABLE, settings.executable)
        store.setValue(_ADDRESS, settings.address)
        store.setValue(_ROOT_CERTIFICATE, settings.root_certificate)
        store.setValue(_IN_PROCESS, "true" if settings.in_process else "false")
        self._logic.use_engine(settings)

        show_text(ui.engineStatus, None)
        with self._actions.engine_call():
            version = self._logic.engine_version()
            self._on_use()
        place = f"at {settings.address}; scans are sent there" if settings.address else "on this computer"
        show_text(ui.engineStatus, f"Engine {version} is running {place}.")
