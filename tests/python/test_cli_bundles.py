"""Named bundles from the command line, on a synthetic head whose truth is known."""

import json
import shutil
import subprocess
from types import SimpleNamespace

import nibabel as nib
import numpy as np
import pytest
import small_head as head
from cli_support import refusal, report, run, voxels
from releases import read_rows
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOXML import vtkXMLPolyDataReader

# Another grid than the scan's, with its axes in another order.
OTHER_SHAPE = (70, 60, 50)
OTHER = np.array([[0, -2.0, 0, 60], [2, 0, 0, -74], [0, 0, 2, -42], [0, 0, 0, 1]])


def rows(folder, table="bundles"):
    return {row["name"]: row for row in read_rows(folder / f"{table}.csv")}


def profile(folder, name, column):
    return np.array([float(row[column]) for row in read_rows(folder / "profiles.csv") if row["name"] == name])


def dice(folder, name, tube):
    solid, truth = voxels(folder / "bundles" / f"{name}.nii.gz") > 0.5, head.true_mask(tube)
    return 2 * (solid & truth).sum() / (solid.sum() + truth.sum())


def files(folder):
    return {path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file()}


def write_ball(path, center, radius):
    inside = np.linalg.norm(head.centres(OTHER_SHAPE, OTHER) - center, axis=-1) < radius
    return head.write_image(path, inside, OTHER)


@pytest.fixture(scope="module")
def study(blockhead, tmp_path_factory):
    home = tmp_path_factory.mktemp("head")
    height = head.write_image(home / "height.nii.gz", head.centres(OTHER_SHAPE, OTHER)[..., 2], OTHER)
    fit, atlas = [blockhead, *head.write_scan(home)], head.write_atlas(home / "lab")
    return SimpleNamespace(home=home, fit=fit, atlas=atlas, height=height)


@pytest.fixture(scope="module")
def whole(study):
    lesion = write_ball(study.home / "lesion.nii.gz", head.middle("AF_R"), 9)
    samples = ["--sample", f"height={study.height}", "--sample", f"lesion={lesion}"]
    run(*study.fit, "--atlas", study.atlas, *samples, "-o", study.home / "whole")
    return study.home / "whole"


def test_each_tube_is_found_in_its_place_with_its_values(whole):
    table = rows(whole)
    assert list(table) == head.NAMES and "in_region" not in table["lost"]
    for name, (_, ends) in head.TUBES.items():
        assert table[name]["status"] == "found" and dice(whole, name, name) > 0.7, name
        assert float(table[name]["fa"]) == pytest.approx(np.mean(ends), abs=0.07)
        assert float(table[name]["md"]) == pytest.approx(head.MD, rel=0.03)
    assert set(report(whole)["files"]) == files(whole)


def test_a_bundle_that_the_head_lacks_has_a_reason_and_empty_files(whole):
    lost = rows(whole)["lost"]
    assert (lost["status"], lost["fa"]) == ("not found", "") and lost["reason"]
    assert not voxels(whole / "bundles" / "lost.nii.gz").any()
    assert len(nib.streamlines.load(whole / "bundles" / "lost.tck").streamlines) == 0


def test_surface_and_lines_lie_around_the_true_middle(whole):
    reader = vtkXMLPolyDataReader()
    reader.SetFileName(str(whole / "bundles" / "CST_L.vtp"))
    reader.Update()
    surface = vtk_to_numpy(reader.GetOutput().GetPoints().GetData())
    lines = nib.streamlines.load(whole / "bundles" / "CST_L.tck").streamlines.get_data()
    for points in (surface, lines):
        assert np.linalg.norm(points.mean(axis=0) - head.in_head(head.TUBES["CST_L"][0]).mean(axis=0)) < 3


def test_profiles_of_both_sides_run_the_same_way(whole):
    for name in ("CST_L", "CST_R"):
        fa, height = profile(whole, name, "fa"), profile(whole, name, "s")
        assert len(fa) == 100 and rows(whole)[name]["course"] == "inferior to superior"
        assert height[-1] - height[0] > 40 and fa[70:85].mean() - fa[15:30].mean() > 0.1


def test_asymmetry_shows_the_weaker_side(whole):
    pairs = rows(whole, "asymmetry")
    assert list(pairs) == ["AF", "CST"]
    assert float(pairs["AF"]["fa"]) == pytest.approx((0.5 - 0.7) / (0.5 + 0.7), abs=0.03)
    assert float(pairs["CST"]["fa"]) == pytest.approx(0, abs=0.02)


def test_samples_are_averaged_by_world_position(whole):
    table = rows(whole)
    assert float(table["AF_R"]["lesion"]) > 0.1 and float(table["AF_L"]["lesion"]) == 0
    assert np.allclose(profile(whole, "CST_R", "height")[10:90], profile(whole, "CST_R", "s")[10:90], atol=2)
    assert report(whole)["inputs"]["sample-2"].startswith("lesion=")


def test_a_saved_fit_predicts_what_it_saved(blockhead, study, whole, tmp_path):
    run(blockhead, "predict", whole, "--grad", study.home / "dwi.b", "-o", tmp_path / "again.nii")
    assert np.allclose(voxels(tmp_path / "again.nii"), voxels(whole / "predicted.nii.gz"), rtol=1e-5)
    shutil.copytree(whole, tmp_path / "cut", ignore=shutil.ignore_patterns("CST_R.nii.gz"))
    predict = [blockhead, "predict", tmp_path / "cut", "--grad", study.home / "dwi.b"]
    assert "CST_R.nii.gz: there is no such file" in refusal(*predict, "-o", tmp_path / "none.nii")


@pytest.mark.slow
def test_a_region_gets_its_own_columns_and_replaces_an_earlier_fit(blockhead, study, whole, tmp_path):
    fit = shutil.copytree(whole, tmp_path / "fit")
    (fit / "bundles" / "notes.txt").write_text("mine")
    mask = write_ball(tmp_path / "top.nii.gz", head.middle("CST_L", 0.8), 9)
    choice = ["--atlas", study.atlas, "--bundles", "cst,BR*", "--map-format", "nrrd"]
    run(*study.fit, *choice, "--mask", mask, "--roi", "-60,-60,0,0,60,60", "-o", fit, "--force")
    table = rows(fit)
    passing = {name: row["in_region"] for name, row in table.items()}
    assert passing == {"bridge": "no", "CST_L": "yes", "CST_R": "no"}
    assert 0.1 < float(table["CST_L"]["region_share"]) < 0.5
    assert float(table["CST_L"]["region_fa"]) > float(table["CST_L"]["fa"]) + 0.04
    assert float(table["CST_R"]["volume"]) == pytest.approx(float(rows(whole)["CST_R"]["volume"]), rel=0.01)
    assert files(fit) == {*report(fit)["files"], "bundles/notes.txt"}
    run(blockhead, "predict", fit, "--grad", study.home / "dwi.b", "-o", tmp_path / "signal.nii")


@pytest.mark.slow
def test_regions_and_streamlines_define_bundles_without_an_atlas(study, tmp_path):
    (tmp_path / "fit").mkdir()
    mask = write_ball(tmp_path / "low.nii.gz", head.middle("CST_L", 0.3), 8)
    tracts = [head.write_lines(tmp_path / f"arc_{side}.tck", head.head_lines(f"AF_{side}")) for side in "LR"]
    regions = ["--through", mask, "--through", "-60,-60,15,60,60,20", "--avoid", head.ball("CST_R")]
    own = ["--bundle-name", "motor", "--tracts", tracts[0], "--tracts", tracts[1]]
    run(*study.fit, *regions, *own, "-o", fit := tmp_path / "fit")
    assert set(rows(fit)) == {"arc_L", "arc_R", "motor"} and list(rows(fit, "asymmetry")) == ["arc"]
    assert dice(fit, "motor", "CST_L") > 0.6 and dice(fit, "arc_R", "AF_R") > 0.7
    inputs = report(fit)["inputs"]
    assert [inputs[key] for key in ("through", "through-2", "avoid")] == [str(r) for r in regions[1::2]]


@pytest.mark.parametrize(
    "other, reason",
    [(["--avoid", head.ball("CST_L", 0.7, 12)], "avoided"), (["--through", head.ball("AF_R")], "reaches")],
)
def test_regions_that_no_line_satisfies_give_a_reason(study, tmp_path, other, reason):
    run(*study.fit, "--through", head.ball("CST_L", 0.3, 4), *other, "-o", tmp_path)
    [row] = rows(tmp_path).values()
    assert row["status"] == "not found" and reason in row["reason"]


def test_a_stray_streamline_is_left_out_with_a_warning(study, tmp_path):
    lines = head.head_lines("AF_R")
    tracts = head.write_lines(tmp_path / "arc.tck", [*lines, lines[0] + 10_000])
    run(*study.fit, "--tracts", tracts, "-o", fit := tmp_path / "fit")
    assert dice(fit, "arc", "AF_R") > 0.7
    assert any("1 of its streamlines reach far beyond" in warning for warning in report(fit)["warnings"])


def test_a_fit_that_is_stopped_doubts_its_bundles(study, tmp_path):
    run(*study.fit, "--tracts", study.atlas / "AF_R.tck", "--time-limit", 0.001, "-o", tmp_path)
    assert rows(tmp_path)["AF_R"]["status"] == "doubtful" and "stopped" in rows(tmp_path)["AF_R"]["reason"]


@pytest.mark.slow
def test_a_scan_with_one_b_value_gives_the_solids_and_blank_values(study, tmp_path):
    weighted = head.TABLE[:, 3] > 0
    np.savetxt(tmp_path / "dwi.b", head.TABLE[weighted])
    scan = head.write_image(tmp_path / "dwi.nii", head.noisy_signal()[..., weighted])
    words = [study.fit[0], "fit", scan, "--grad", tmp_path / "dwi.b", "--model", "bundles"]
    fit = tmp_path / "fit"
    run(*words, "--atlas", study.atlas, "-o", fit)
    for name in head.TUBES:
        row = rows(fit)[name]
        assert row["status"] == "found" and dice(fit, name, name) > 0.7, name
        assert [row[value] for value in ("fa", "md", "ad", "rd")] == [""] * 4
    assert np.isnan(voxels(fit / "fa.nii.gz")[voxels(fit / "mask.nii.gz") > 0]).all()
    assert "b=0" in " ".join(report(fit)["warnings"])
    run(study.fit[0], "predict", fit, "--grad", tmp_path / "dwi.b", "-o", tmp_path / "again.nii")
    np.testing.assert_allclose(voxels(tmp_path / "again.nii"), voxels(fit / "predicted.nii.gz"), atol=0.01)


@pytest.mark.slow
def test_refits_keep_the_guides_and_notice_a_change(blockhead, study, tmp_path):
    shutil.copytree(study.atlas, tmp_path / "lab")
    mask = write_ball(tmp_path / "seed.nii.gz", head.middle("AF_R"), 6)
    run(*study.fit, "--atlas", "lab", "--bundles", "CST", "--through", mask.name, "-o", "fit", cwd=tmp_path)
    run(*study.fit, "--through", head.ball("bridge"), "-o", tmp_path / "one")
    compare = [blockhead, "compare", tmp_path / "one", tmp_path / "fit", "--folds", 2]
    fits = json.loads(run(*compare, "--json", "-o", tmp_path / "page.html"))["fits"]
    errors = {fit["name"]: fit["heldOutRmse"] for fit in fits}
    assert errors["fit"] < 0.9 * errors["one"]

    write_ball(mask, head.middle("AF_L"), 6)
    assert "(atlas lab; through seed.nii.gz) has changed" in refusal(*compare)
    mask.unlink()
    assert "is not to be found" in refusal(*compare)


@pytest.mark.parametrize(
    "words, message",
    [
        ("", "'blockhead atlas get hcp1065'"),
        ("--atlas hcp1056", "no atlas or folder 'hcp1056'"),
        ("--atlas {home}/dwi.b", "this is a file"),
        ("--atlas {home}", "0 streamline files"),
        ("--atlas {atlas} --bundles CTS_L", "Did you mean CST_L?"),
        ("--atlas {atlas} --model tensor", "'tensor' cannot use an atlas"),
        ("--through 1,2,3", "a ball r,a,s,radius"),
        ("--through 1,2,3,5mm", "a ball r,a,s,radius"),
        ("--through 1,2,3,-4", "positive radius"),
        ("--through 500,0,0,4", "outside the scan"),
        ("--through 1,2,3,4 --through", "--through needs a value"),
        ("--through 1,2,3,4 --avoid absent.nii", "absent.nii: there is no such file"),
        ("--through 1,2,3,4 --init model.json", "--init starts from blocks"),
        ("--atlas {atlas} --avoid 1,2,3,4", "--through"),
        ("--tracts {home}/dwi.b", "must be in a .tck"),
        ("--tracts {atlas}/AF_L.tck --through 1,2,3,4 --bundle-name af_l", "two bundles are named"),
        ("--through 1,2,3,4 --sample {height}", "NAME=IMAGE"),
        ("--through 1,2,3,4 --sample FA={height}", "is a column of the tables already"),
        ("--through 1,2,3,4 --sample dwi={home}/dwi.nii", "has 13 volumes"),
    ],
)
def test_bad_use_is_refused_before_any_work(study, tmp_path, words, message):
    command = study.fit[:-2] if "--model" in words else study.fit
    given = [word.format(**vars(study)) for word in words.split()]
    assert message in refusal(*command, "-o", tmp_path / "fit", *given)
    assert not any(tmp_path.iterdir())


@pytest.mark.slow
def test_a_batch_fills_placeholders_gathers_samples_and_notices_changes(blockhead, study, tmp_path):
    atlas = shutil.copytree(study.atlas, tmp_path / "lab")
    sheet = ["subject,dwi,grad,sigma,seed,sample"]
    for subject, tube in (("a", "AF_L"), ("b", "AF_R")):
        sheet.append(f'{subject},{study.home}/dwi.nii,{study.home}/dwi.b,4,"{head.ball(tube)}",first')
        shutil.copy(study.height, tmp_path / f"{subject}.nii.gz")
    (tmp_path / "sheet.csv").write_text("\n".join(sheet))
    batch = [blockhead, *"batch sheet.csv -o out --model bundles --atlas lab --bundles bridge".split()]
    batch += ["--through", "-60,-70,-40,60,70,60", "--through", "{seed}", "--sample", "up={subject}.nii.gz"]
    run(*batch, cwd=tmp_path)
    table = {(row["subject"], row["name"]): row for row in read_rows(tmp_path / "out" / "results.csv")}
    assert list(table) == [(subject, name) for subject in "ab" for name in ("bridge", "through")]
    assert [float(table[s, "through"]["fa"]) for s in "ab"] == pytest.approx([0.5, 0.7], abs=0.07)
    bridge = table["a", "bridge"]
    assert (bridge["status"], bridge["result_status"], bridge["sample"]) == ("done", "found", "first")
    assert float(bridge["up"]) == pytest.approx(head.middle("bridge", 0.25)[2], abs=3)

    def states():
        listed = subprocess.run([*batch, "--dry-run"], cwd=tmp_path, capture_output=True, text=True).stdout
        return [line[3:].split(".")[0] for line in listed.splitlines() if line[:2] in ("a:", "b:")]

    assert states() == ["done", "done"]
    write_ball(tmp_path / "b.nii.gz", [0, 0, 0], 20)
    assert states() == ["done", "pending"]
    (tmp_path / "b.nii.gz").unlink()
    (atlas / "lost.tck").rename(atlas / "gone.tck")
    assert states() == ["pending", "failed"]
