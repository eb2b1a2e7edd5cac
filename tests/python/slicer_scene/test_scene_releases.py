"""The scenes that earlier releases saved open whole, and their scripts still run."""

import public_names
import pytest
import scene_support as s
import stored_scene
from cli_support import report
from releases import FIXTURES, RELEASES, columns, differences, read_json, unpack

import BlockheadLib


@pytest.fixture(scope="module", params=RELEASES)
def release(request):
    return request.param


@pytest.fixture
def expected(release, logic, tmp_path):
    """Opens the release's scene, and returns what that release showed of it."""
    folder = unpack(release, tmp_path, "scene")
    stored_scene.write_bundle(read_json(folder / "scene.json"), folder / "scene.mrb")
    assert s.slicer.mrmlScene.ReadFromMRB(str(folder / "scene.mrb"), False)
    return read_json(folder / "expected.json")


def test_a_released_scene_is_shown_and_exported_without_the_engine(logic, expected, client, tmp_path):
    logic.use_engine(BlockheadLib.EngineSettings(str(tmp_path / "absent")))
    assert differences(expected["fits"], [stored_scene.describe(fit) for fit in logic.fits]) == []
    for number, fit in enumerate(logic.fits):
        folder = tmp_path / f"export-{number}"
        logic.export(fit, folder)
        assert {path.name for path in folder.iterdir()} >= set(report(folder)["files"])
        with client.load_fit(folder) as loaded:
            assert loaded.aicc == fit.summary.aicc
    assert "Splénium" in (tmp_path / "export-0/fascicle-names.csv").read_text("utf-8")

    blocks = logic.fits[0]
    line = blocks.fascicles[1].centerline
    assert logic.pick_point((s.PARENT @ [*line[len(line) // 2], 1])[:3])[0] is blocks
    segmentation, segment = blocks.fascicles.add_segment(1)
    assert segmentation.GetSegmentation().GetSegmentIdBySegmentName("Splénium") == segment
    assert blocks.fascicles.profile_plot("fa", [1]).GetNthPlotSeriesNode(0) is not None


def test_a_released_scene_gives_its_maps_and_ranking_and_is_refitted(logic, expected):
    maps = [
        {name: stored_scene.describe_volume(logic.map_volume(fit, name)) for name in fit.summary.maps}
        for fit in logic.fits
    ]
    assert differences(expected["maps"], maps) == []
    ranking = logic.compare()
    now = {"names": ranking.names, "measurements": columns(ranking.measurements)}
    assert differences(expected["ranking"], now) == []

    earlier = logic.fits[0].report()
    refitted = logic.refit(logic.fits[0]).report()
    assert (refitted["initialBlocks"], refitted["voxels"]) == (earlier["blocks"], earlier["voxels"])
    assert refitted["aicc"] < earlier["aicc"] + 10


def test_removing_the_fits_of_a_released_scene_leaves_none_of_their_nodes(logic, expected):
    assert len(logic.fits) == len(expected["fits"])
    for fit in logic.fits:
        logic.remove_fit(fit)
    assert [name for kind in ("Model", "Table", "Text", "PlotChart") for name in s.names(kind)] == []
    assert s.names("Volume") == ["dwi"]


def test_released_python_names_remain(release):
    released = (FIXTURES / release / "BlockheadLib.txt").read_text("utf-8").splitlines()
    assert public_names.broken(released, public_names.python_facts(BlockheadLib)) == []
