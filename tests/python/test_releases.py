"""What earlier releases wrote still serves the command line, and the names that they had are still there."""

import json
import shutil
from dataclasses import dataclass

import numpy as np
import public_names
import pytest
from cli_support import report, run, voxels
from releases import FIXTURES, RELEASES, differences, read_json, read_rows, unpack

import blockhead_client

MODELS = ["blocks", "tensor", "csd", "sticks", "sticks-em", "tissue", "mesoft"]


@pytest.fixture(scope="module", params=RELEASES)
def release(request):
    return request.param


@pytest.fixture(scope="module")
def released(release, tmp_path_factory):
    return unpack(release, tmp_path_factory.mktemp("released"))


def broken(release, title, facts):
    return public_names.broken((FIXTURES / release / f"{title}.txt").read_text("utf-8").splitlines(), facts)


@pytest.mark.parametrize("model", MODELS)
def test_a_released_fit_predicts_what_it_did(blockhead, released, model, tmp_path):
    folder = released / "fits" / model
    run(blockhead, "predict", folder, "--grad", released / "dwi.b", "-o", tmp_path / "signal.nii")
    inside, saved = voxels(folder / "mask.nii.gz") > 0, voxels(folder / "predicted.nii.gz")
    assert saved[inside].max() > 100
    np.testing.assert_allclose(voxels(tmp_path / "signal.nii")[inside], saved[inside], rtol=1e-4)


def test_released_fits_are_compared_as_they_were(blockhead, released, tmp_path):
    folders = [f"fits/{model}" for model in MODELS]
    ranking = run(blockhead, "compare", *folders, "--json", "-o", tmp_path / "out", cwd=released)
    assert differences(read_json(released / "expected/ranking.json"), json.loads(ranking)) == []
    [page] = (tmp_path / "out").glob("*.html")
    assert all(model in page.read_text("utf-8") for model in MODELS)


def test_a_report_without_its_optional_fields_is_read(blockhead, released, tmp_path):
    folder = shutil.copytree(released / "fits/blocks", tmp_path / "blocks")
    older = {key: value for key, value in report(folder).items() if key not in ("device", "scanDigest")}
    del older["options"]["search"]
    (folder / "report.json").write_text(json.dumps(older))
    ranking = json.loads(run(blockhead, "compare", folder, released / "fits/tensor", "--json"))
    assert ranking["fits"][0]["aicc"] == older["aicc"]


@pytest.mark.parametrize("model", MODELS)
def test_a_released_batch_is_done_and_keeps_its_table(blockhead, released, model):
    def files():
        paths = (path for path in (out / "fits").rglob("*") if path.is_file())
        return {path: (path.stat().st_mtime_ns, path.read_bytes()) for path in paths}

    out = released / "batches" / model
    earlier, rows = files(), read_rows(out / "results.csv")
    (out / "results.csv").unlink()
    run(blockhead, *read_json(released / "commands.json")["batches"][model], cwd=released)
    assert files() == earlier and {row["status"] for row in rows} == {"done"}
    assert differences(rows, read_rows(out / "results.csv")) == []


def test_released_commands_and_flags_remain(blockhead, release):
    assert broken(release, "commands", public_names.command_facts(blockhead)) == []


def test_released_python_names_remain(release):
    assert broken(release, "blockhead_client", public_names.python_facts(blockhead_client)) == []


@pytest.mark.slow
def test_new_fits_have_the_released_files_and_columns_and_rank_with_the_released(
    blockhead, client, release, released
):
    commands = read_json(released / "commands.json")["fits"]
    fits = {model: released / "new" / model for model in MODELS}
    for model, folder in fits.items():
        run(blockhead, *commands[model], "-o", folder, cwd=released)
    assert broken(release, "outputs", public_names.output_facts(blockhead, client, fits)) == []
    mixed = client.compare([client.load_fit(fits["tensor"]), client.load_fit(released / "fits/tensor")])
    assert mixed.warnings == [] and mixed.ranking[1].delta_aicc < 1


HELP = """Usage:
  blockhead fit <DWI> [options]

Options:
  -o, --output <DIR> (REQUIRED)  Where.
  --shape <auto|cuboid>          Which.
"""


@pytest.mark.parametrize(
    "old, new, is_break",
    [
        ("Which.", "Which.\n  --new <N>  More.", False),
        ("|cuboid", "|ball|cuboid", False),
        (" (REQUIRED)", "", False),
        ("<DWI>", "<SCAN> [<MORE>]", False),
        ("Which.", "Which.\n  --new <N> (REQUIRED)  More.", True),
        ("|cuboid", "|ball", True),
        ("--shape", "--form", True),
        ("-o, ", "", True),
        (" <DIR>", "", True),
        ("<DWI>", "<DWI> <MORE>", True),
        (" <DWI>", "", True),
    ],
)
def test_only_a_change_that_breaks_a_command_line_counts(old, new, is_break):
    facts = (public_names.help_facts("blockhead fit", text) for text in (HELP, HELP.replace(old, new)))
    assert bool(public_names.broken(*facts)) == is_break


@dataclass
class Released:
    size: int = 1

    def fit(self, scan, mask=None, *, seed=1):
        self.last = scan


@pytest.mark.parametrize(
    "fit, is_break",
    [
        (lambda self, scan, mask=None, more=0, *, seed=1, new=2: 0, False),
        (lambda self, scan=None, mask=None, seed=1: 0, False),
        (lambda self, scan, more=0, mask=None, *, seed=1: 0, True),
        (lambda self, scan, mask=None, *, seed=1, new: 0, True),
        (lambda self, dwi, mask=None, *, seed=1: 0, True),
        (lambda self, scan, mask=None, *, seed=2: 0, True),
        (lambda self, scan, mask=None: 0, True),
        (property(), True),
    ],
)
def test_only_a_change_that_breaks_a_python_call_counts(fit, is_break, monkeypatch):
    facts = list(public_names.class_facts("Released", Released))
    assert {"Released: has size", "Released: has last"} < set(facts)
    monkeypatch.setattr(Released, "fit", fit)
    assert bool(public_names.broken(facts, public_names.class_facts("Released", Released))) == is_break


def test_values_may_be_added_but_not_lost_or_changed():
    released = {"a": [1.0, float("nan")], "b": {"c": "text"}}
    assert differences(released, {"a": np.array([1 + 1e-7, np.nan]), "b": {"c": "text", "d": 2}}) == []
    assert differences(released, {"a": [1.001, 0], "b": {}}) == [
        "/a/0 was 1.0 and is 1.001",
        "/a/1 was nan and is 0",
        "/b/c is gone",
    ]
    assert len(differences(released, {"a": [1.0], "b": None})) == 2
