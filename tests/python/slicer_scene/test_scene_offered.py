"""The tables, surfaces and lines that any model offers, as nodes."""

from dataclasses import replace

import numpy as np
import pytest
import scene_support as s
from scene_support import folder_of, reopen, slicer
from vtk.util.numpy_support import vtk_to_numpy

from BlockheadLib import EngineSettings, FitRequest, Measurement, UserError
from BlockheadLib.mrml.colours import NEUTRAL
from BlockheadLib.results.record import TextColumn
from BlockheadLib.results.shapes import Surface

LINES = [s.voxel_centres()[3:13, 4, 4], s.voxel_centres()[7, 8:12, 4]]
RED, BLUE = (1, 0, 0), (0, 0, 1)


def triangle(colour=None):
    return Surface(np.eye(3), np.array([[0, 1, 2]]), {"a/b": np.array([7.0])}, colour)


def cells(table):
    arrays = map(table.GetTable().GetColumn, range(table.GetTable().GetNumberOfColumns()))
    return {a.GetName(): [a.GetValue(row) for row in range(a.GetNumberOfValues())] for a in arrays}


def look(model):
    """The array that colours a model, or else its one colour."""
    display = model.GetDisplayNode()
    return display.GetActiveScalarName() if display.GetScalarVisibility() else display.GetColor()


def shapes(fit):
    return [*fit.surfaces.values(), *fit.tracts.models.values()]


@pytest.fixture
def toy(logic, toy_engine):
    """A fit of a model that the extension has never heard of, to all of the scan's voxels."""
    logic.use_engine(EngineSettings(str(toy_engine)))
    region = s.add_volume("LabelMapVolume", "all", np.ones(s.SHAPE, np.uint8), s.PARENT @ s.AFFINE)
    return logic.fit(FitRequest(s.add_dwi(), label_map=region, model="toy", sigma=10))


def test_a_new_model_reaches_the_scene_and_is_reopened_without_an_engine(logic, toy, tmp_path):
    centres = s.voxel_centres().reshape(-1, 3)
    is_left = centres[:, 0] < centres[:, 0].mean()
    middles = [(s.PARENT @ [*centres[half].mean(axis=0), 1])[:3] for half in (is_left, ~is_left)]

    def check(fit):
        halves = cells(fit.tables["halves"])
        assert (halves["half"], halves["status"]) == (["left", "right"], ['found, "whole"'] * 2)
        assert np.allclose(halves["volume"], [10 * is_left.sum(), 10 * (~is_left).sum()])
        assert fit.tables["halves"].GetColumnUnitLabel("volume") == "mm3"
        assert [look(model) for model in shapes(fit)] == [(1, 0.5, 0), (0, 0.5, 1), (1, 1, 0)]
        for model, middle, level in zip(fit.surfaces.values(), middles, halves["level"]):
            assert np.allclose(np.linalg.norm(s.world_points(model) - middle, axis=1), 2, atol=1e-3)
            assert np.allclose(s.cell_values(model, "level"), [level] * 8)
        assert np.allclose(s.world_points(fit.tracts.models["link"]), middles, atol=1e-3)
        for display in (model.GetDisplayNode() for model in shapes(fit)):
            assert display.GetVisibility() and display.GetVisibility2D() and display.GetVisibility3D()
        assert s.names("Model") == [f"dwi toy{part}" for part in ("", " fibres", " left", " link", " right")]
        assert s.names("Table") == ["dwi toy halves"] and fit.main_map == "level"
        assert {folder_of(node) for node in (*shapes(fit), *fit.tables.values())} == {"dwi toy"}

    check(toy)
    logic.use_engine(EngineSettings(str(tmp_path / "absent")))
    check(*reopen(logic, tmp_path))


def test_what_a_model_offers_is_moved_hidden_and_deleted_with_its_fit(logic, toy):
    s.put_under(toy.dwi, s.FRAME)
    assert all(np.allclose(s.to_world(model), s.FRAME) for model in shapes(toy))
    for visible in (False, True):
        toy.set_visible(visible)
        assert [bool(model.GetDisplayNode().GetVisibility()) for model in shapes(toy)] == [visible] * 3
    logic.remove_fit(toy)
    assert not (s.nodes("Model") or s.nodes("ModelDisplay") or s.nodes("Table"))


def test_blocks_are_not_shown_twice(fit):
    assert (fit.tables, fit.surfaces, fit.tracts.models, fit.tracts.model) == ({}, {}, {}, None)
    assert s.names("Model") == ["dwi blocks", "dwi blocks fibres"]
    assert s.names("Table") == ["dwi blocks fascicles", "dwi blocks table"]


def test_names_with_slashes_text_and_undetermined_values_survive_saving(logic, fit, tmp_path):
    columns = [TextColumn("bundle", "Name", ["CST_L", "007"]), Measurement("fa", "", "FA", [0.5, None])]
    surfaces = {"bundles/CST_L": triangle(RED), "bundles/CST_R": triangle(), "bundles": triangle()}
    s.give(fit, tables={"bundles/all": columns}, surfaces=surfaces)

    [fit] = reopen(logic, tmp_path)
    assert cells(fit.tables["bundles/all"]) == {"bundle": ["CST_L", "007"], "fa": ["0.5", "undetermined"]}
    assert list(fit.surfaces) == list(surfaces) and len(set(map(look, fit.surfaces.values()))) == 3
    assert s.cell_values(fit.surfaces["bundles/CST_L"], "a/b").tolist() == [7]
    assert look(fit.surfaces["bundles/CST_L"]) == RED


def test_a_surface_keeps_the_look_that_the_user_gave_it(logic, fit, tmp_path):
    s.give(fit, surfaces={"changed": triangle(RED), "deleted": triangle(RED)})
    fit.surfaces["changed"].GetDisplayNode().SetColor(*BLUE)
    fit.surfaces["changed"].GetDisplayNode().SetVisibility(False)
    slicer.mrmlScene.RemoveNode(fit.surfaces["deleted"])
    fit.colour_by("fa")
    assert list(fit.surfaces) == ["changed"]

    [fit] = reopen(logic, tmp_path)
    looks = [(look(model), bool(model.GetDisplayNode().GetVisibility())) for model in fit.surfaces.values()]
    assert looks == [(BLUE, False), (RED, True)]


def test_a_new_result_leaves_nothing_of_the_last(fit):
    before, table = s.names(), [Measurement("x", "", "", [1])]
    s.give(fit, tables={"a": table}, surfaces={"a": triangle(RED)}, line_sets={"a": s.line_set(LINES)})
    s.give(fit, tables={"b": table}, surfaces={"a": triangle(BLUE)}, line_sets={"b": s.line_set(LINES)})
    assert (list(fit.tables), list(fit.tracts.models), look(fit.surfaces["a"])) == (["b"], ["b"], BLUE)
    s.give(fit, tables={}, surfaces={}, line_sets={})
    assert s.names() == before


def test_lines_lie_on_the_scan_and_take_their_colours(logic, fit, tmp_path):
    s.give(fit, line_sets={"tracts": s.line_set(LINES)})
    in_world = s.voxel_centres(s.PARENT @ s.AFFINE)[3:13, 4, 4]
    assert len(fit.tracts) == 2 and np.allclose(s.world_points(fit.tracts.model)[:10], in_world)
    colours = vtk_to_numpy(fit.tracts.model.GetPolyData().GetPointData().GetArray("direction")) / 255
    fibres = [abs(s.true_fibre(bar, s.PARENT)) for bar in s.BARS]
    assert np.allclose(colours, np.repeat(fibres, [10, 4], 0), atol=0.01)

    with pytest.raises(UserError, match="by direction, step;"):
        fit.tracts.colour_by("fa")
    fit.tracts.colour_by("step")
    fit.tracts.show(False)
    [fit] = reopen(logic, tmp_path)
    display = fit.tracts.model.GetDisplayNode()
    assert (display.GetActiveScalarName(), display.GetScalarRange()) == ("step", (1, 14))
    assert not display.GetVisibility() and folder_of(fit.tracts.model) == fit.name


def test_several_line_sets_have_their_own_colours_or_one_scale(fit):
    bare = replace(s.line_set(LINES, BLUE), values={})
    s.give(fit, line_sets={"bare": bare, "short": s.line_set(LINES[1:], RED), "long": s.line_set(LINES)})
    tracts, models = fit.tracts, fit.tracts.models.values()
    assert (len(tracts), list(tracts.colour_choices())) == (5, ["own", "direction", "step"])
    assert [look(model) for model in models] == [BLUE, RED, "direction"]
    tracts.colour_by("direction")
    assert {look(model) for model in models} == {"direction"}

    tracts.colour_by("step")
    assert [look(model) for model in models] == [NEUTRAL, "step", "step"]
    assert tracts.models["short"].GetDisplayNode().GetScalarRange() == (1, 14)
    assert [bool(s.legend(model).GetVisibility()) for model in models] == [False, True, False]
