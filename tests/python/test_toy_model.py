"""A model that is one registration, and has no blocks, reaches the command line, `batch` and Python."""

import csv
import json
import subprocess

import nibabel as nib
import numpy as np
import pytest
from blockhead_client import BadInputError, Box, Client, NotFoundError
from cli_support import run, voxels
from small_scan import SIGMA, write_scan
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOXML import vtkXMLPolyDataReader

EVERYTHING = Box([0, 0, 0], [40, 40, 40])
# Of the small scan's left and right halves.
CENTRES, VOLUME = np.array([[-6, 4, 0], [6, 4, 0]]), 6 * 11 * 4 * 8
REMARK = 'found, "whole"'


def rows(path):
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


@pytest.fixture(scope="module")
def folder(toy_engine, tmp_path_factory):
    folder = tmp_path_factory.mktemp("toy")
    run(toy_engine, *write_scan(folder), "--model", "toy", "-o", "fit", cwd=folder)
    return folder


@pytest.fixture(scope="module")
def means(folder):
    return voxels(folder / "dwi.nii").reshape(2, -1).mean(axis=1)


@pytest.fixture(scope="module")
def toy_client(toy_engine):
    with Client.start(toy_engine) as client:
        yield client


@pytest.fixture(scope="module")
def scan(toy_client, folder):
    read = toy_client.read_scan(folder / "dwi.nii", grad=folder / "dwi.b")
    return toy_client.upload_scan(read.data, read.affine, read.bvals, read.gradients)


def test_its_table_surface_and_lines_are_saved(folder, means):
    table = rows(folder / "fit/halves.csv")
    assert [(row["half"], row["status"]) for row in table] == [("left", REMARK), ("right", REMARK)]
    assert [float(row["level"]) for row in table] == pytest.approx(means / 2, rel=1e-5)

    reader = vtkXMLPolyDataReader()
    reader.SetFileName(str(folder / "fit/left.vtp"))
    reader.Update()
    surface = reader.GetOutput()
    assert surface.GetNumberOfPolys() == 8 and surface.GetCenter() == pytest.approx(CENTRES[0])
    assert vtk_to_numpy(surface.GetCellData().GetArray("level")) == pytest.approx(means[0] / 2, rel=1e-5)
    np.testing.assert_allclose(nib.streamlines.load(folder / "fit/link.tck").streamlines[0], CENTRES)


@pytest.mark.parametrize("reopened", [False, True])
def test_it_reaches_python(toy_client, scan, folder, means, reopened):
    whole = {"box": EVERYTHING, "sigma": SIGMA}
    fit = toy_client.load_fit(folder / "fit") if reopened else scan.fit(model="toy", **whole)
    assert [[*fit.tables], [*fit.surfaces], [*fit.line_sets]] == [["halves"], ["left", "right"], ["link"]]
    assert fit.blocks() == [] and fit.fascicles() == []

    table = fit.table("halves")
    assert table["half"].values.tolist() == ["left", "right"]
    assert (table["volume"].unit, table["volume"].values.tolist()) == ("mm3", [VOLUME, VOLUME])
    right = fit.surface("right")
    assert right.triangles.shape == (8, 3) and right.colour == (0, 0.5, 1)
    assert right.points.mean(axis=0) == pytest.approx(CENTRES[1])
    assert right.values["level"] == pytest.approx([means[1] / 2] * 8, rel=1e-5)
    link = fit.lines("link")
    np.testing.assert_allclose(link.lines, [CENTRES])
    np.testing.assert_allclose(link.values["level"], [means / 2], rtol=1e-5)
    with pytest.raises(NotFoundError, match="left, right"):
        fit.surface("middle")


def test_it_continues_from_its_own_state_and_no_other(toy_engine, toy_client, scan, folder, means):
    options = ["--model", "toy", "--init", "fit/levels.json", "-o", "more"]
    run(toy_engine, *write_scan(folder), *options, cwd=folder)
    assert json.loads((folder / "more/levels.json").read_text()) == pytest.approx(0.75 * means, rel=1e-5)

    first = toy_client.load_fit(folder / "fit")
    second = scan.fit(model="toy", box=EVERYTHING, sigma=SIGMA, start=first)
    assert second.table("halves")["level"].values == pytest.approx(0.75 * means, rel=1e-5)
    with pytest.raises(BadInputError, match="cannot continue from a fit of the model 'toy'"):
        scan.fit(box=EVERYTHING, start=first)


def test_its_rows_are_in_a_cohorts_table(toy_engine, folder, means):
    (folder / "list.csv").write_text("subject,dwi,grad,level\na,dwi.nii,dwi.b,1\nb,absent.nii,dwi.b,2\n")
    options = ["--model", "toy", "--roi", "-20,-20,-20,20,20,20", "--sigma", str(SIGMA)]
    done = subprocess.run([toy_engine, "batch", "list.csv", "-o", "cohort", *options], cwd=folder)
    assert done.returncode == 1

    table = rows(folder / "cohort/results.csv")
    shown = ["subject", "subject_level", "status", "half", "volume", "result_status"]
    assert [[row[heading] for heading in shown] for row in table] == [
        ["a", "1", "done", "left", str(VOLUME), REMARK],
        ["a", "1", "done", "right", str(VOLUME), REMARK],
        ["b", "2", "failed", "", "", ""],
    ]
    assert [float(row["level"]) for row in table[:2]] == pytest.approx(means / 2, rel=1e-5)
