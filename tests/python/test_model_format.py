"""model.json's schema, and a kept folder of version 1."""

import json
from pathlib import Path

import numpy as np
import pytest
from cli_support import refusal, report, run, voxels
from jsonschema import Draft202012Validator
from small_scan import SIGMA, TABLE, true_signal, unpack_kept_fit, write_scan

ROOT = Path(__file__).resolve().parents[2]
SCHEMA = (ROOT / "docs/model.schema.json").read_text("utf-8")


def model(folder):
    return json.loads((folder / "model.json").read_text())


def faults(document):
    """Stricter than the published schema, so that a field which it does not describe is a fault."""
    schema = json.loads(
        SCHEMA, object_hook=lambda s: {**s, "additionalProperties": False} if s.get("type") == "object" else s
    )
    return [error.message for error in Draft202012Validator(schema).iter_errors(document)]


@pytest.fixture(scope="module")
def kept(tmp_path_factory):
    return unpack_kept_fit(tmp_path_factory.mktemp("kept"))


@pytest.fixture
def fit(blockhead, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return [blockhead, *write_scan(tmp_path), "-o", "fit"]


def test_the_kept_fit_is_whole_and_follows_the_schema(kept):
    Draft202012Validator.check_schema(json.loads(SCHEMA))
    saved = model(kept)
    assert faults(saved) == []
    assert sorted(path.name for path in kept.iterdir()) == sorted(report(kept)["files"])
    assert (saved["version"], saved["background"]) == (1, "tissue") and saved["fascicles"]
    assert any("bend" in block and "roundness" in block for block in saved["blocks"])


@pytest.mark.parametrize("background", ["empty", "tissue"])
@pytest.mark.slow
def test_a_new_fit_follows_the_schema(fit, background):
    run(*fit, "--background", background, "--max-blocks", 4)
    assert model(Path("fit"))["blocks"] and faults(model(Path("fit"))) == []


@pytest.mark.parametrize(
    "spoil",
    [
        lambda m: m.update(version=2),
        lambda m: m.pop("gain"),
        lambda m: m["blocks"][0].pop("axes"),
        lambda m: m["blocks"][0].update(fa=1.5),
        lambda m: m["blocks"][0].update(size=[1, 2]),
        lambda m: m["fascicles"][0]["profile"].update(fa=["high"]),
    ],
)
def test_the_schema_refuses_a_spoilt_model(kept, spoil):
    spoilt = model(kept)
    spoil(spoilt)
    assert len(faults(spoilt)) == 1


def test_the_kept_fit_predicts_what_it_did_and_the_truth_in_new_directions(blockhead, kept, tmp_path):
    new = np.column_stack([np.eye(3), [1000] * 3])
    np.savetxt(tmp_path / "table.b", np.vstack([TABLE, new]))
    run(blockhead, "predict", kept, "--grad", tmp_path / "table.b", "-o", tmp_path / "signal.nii")
    signal = voxels(tmp_path / "signal.nii")
    np.testing.assert_allclose(signal[..., : len(TABLE)], voxels(kept / "predicted.nii.gz"), rtol=1e-4)
    assert np.sqrt(np.mean((signal[..., len(TABLE) :] - true_signal(new)) ** 2)) < SIGMA


@pytest.mark.slow
def test_the_kept_fit_serves_as_a_start(fit, kept):
    run(*fit, "--background", "tissue", "--init", kept / "model.json")
    assert report(Path("fit"))["initialBlocks"] == report(kept)["blocks"]
    assert report(Path("fit"))["aicc"] < report(kept)["aicc"] + 10


@pytest.mark.parametrize("name", ["model.json", "report.json"])
def test_a_newer_version_is_refused_in_words(blockhead, fit, name):
    path = unpack_kept_fit(Path("newer")) / name
    path.write_text(json.dumps({**json.loads(path.read_text()), "version": 2, "blocks": "changed"}))
    messages = [refusal(blockhead, "predict", "newer", "--grad", "dwi.b", "-o", "signal.nii")]
    if name == "model.json":
        messages.append(refusal(*fit, "--init", path))
    for message in messages:
        assert name in message and "version 2" in message and "newer Blockhead" in message
