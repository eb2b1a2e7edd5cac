import os
import sys
from pathlib import Path

import pytest

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "slicer_scene"))


@pytest.fixture(scope="session")
def application():
    from PyQt5 import QtWidgets

    return QtWidgets.QApplication(["tests", "-platform", "offscreen"])


@pytest.fixture
def open_panel(application, blockhead, monkeypatch, tmp_path):
    """Opens the module as Slicer does. Whatever a slot or an observer raises fails the test."""
    import pythonqt
    import slicer_application
    from PyQt5 import QtCore, QtWidgets
    from scene_support import IS_REAL_MRML, slicer

    if IS_REAL_MRML:
        pytest.skip("The application's stand-in fits only the MRML stand-in.")
    slicer_application.install(monkeypatch)
    monkeypatch.setenv("BLOCKHEAD_ENGINE", os.fspath(blockhead))
    monkeypatch.setattr(sys, "excepthook", lambda kind, error, trace: pythonqt.slot_errors.append(error))
    QtCore.QSettings.setDefaultFormat(QtCore.QSettings.IniFormat)
    QtCore.QSettings.setPath(QtCore.QSettings.IniFormat, QtCore.QSettings.UserScope, str(tmp_path / "ini"))
    application.setOrganizationName("Tests")
    pythonqt.slot_errors.clear()
    slicer.mrmlScene.Clear(0)
    opened = []

    def open_one():
        from Blockhead import BlockheadWidget

        window = QtWidgets.QWidget()
        QtWidgets.QVBoxLayout(window)
        opened.append(BlockheadWidget(pythonqt.wrap(window)))
        opened[-1].setup()
        opened[-1].enter()
        window.show()
        return opened[-1]

    yield open_one
    slicer.mrmlScene.Clear(0)
    for widget in opened:
        widget.cleanup()
    if pythonqt.slot_errors:
        raise pythonqt.slot_errors[0]


@pytest.fixture
def panel(open_panel):
    return open_panel()
