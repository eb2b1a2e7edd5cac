import sys

import pytest
from scene_support import add_dwi, add_roi, slicer

from BlockheadLib import BlockheadLogic, EngineSettings, FitRequest


@pytest.fixture(scope="session")
def shared_logic(blockhead):
    logic = BlockheadLogic(EngineSettings(str(blockhead)))
    yield logic
    logic.close()


@pytest.fixture(autouse=True)
def empty_scene(monkeypatch):
    """VTK only prints what an observer raises, so that is made a failure here."""
    raised = []
    monkeypatch.setattr(sys, "excepthook", lambda kind, error, trace: raised.append(error))
    slicer.mrmlScene.Clear(0)
    yield
    slicer.mrmlScene.Clear(0)
    if raised:
        raise raised[0]


@pytest.fixture
def logic(shared_logic, blockhead):
    yield shared_logic
    shared_logic.use_engine(EngineSettings(str(blockhead)))


@pytest.fixture(scope="session")
def saved_scene(shared_logic, tmp_path_factory):
    """A scene file with one fit of the phantom, and the files of that fit."""
    slicer.mrmlScene.Clear(0)
    fit = shared_logic.fit(FitRequest(add_dwi(), roi=add_roi()))
    path = str(tmp_path_factory.mktemp("scene") / "scene.mrb")
    assert slicer.mrmlScene.WriteToMRB(path)
    return path, fit.record.files, fit.measurements


@pytest.fixture
def fit(logic, saved_scene, empty_scene):
    assert slicer.mrmlScene.ReadFromMRB(saved_scene[0], False)
    [only] = logic.fits
    return only
