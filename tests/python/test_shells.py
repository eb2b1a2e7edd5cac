"""Tables with jittered shells, with a weighted baseline or with none, for every model."""

import json
import subprocess

import numpy as np
import pytest
import wet_bar as bar
from cli_support import report, run, voxels
from releases import read_rows
from wet_bar import shell, undirected

pytestmark = pytest.mark.slow

SIGMA = 8
QUICK = {"mesoft": ["--proposals", 300], "tissue": ["--chain-length", 100]}
JITTERED = {
    "by 10": [undirected(0), shell(1000, jitter=10)],
    "by 25 on two shells": [undirected(0), shell(1000, jitter=25), shell(2500, jitter=25)],
    "by 100": [undirected(0), shell(1000, jitter=100)],
}
BASELINES = {
    "b=60 in one direction": [[[0.6, 0, 0.8, b] for b in (55, 60, 65)], shell(1000)],
    "b=100": [shell(100, 6), shell(1000)],
    "b=150 and two shells": [shell(150, 3), shell(1000), shell(2500)],
    "b=100 with zero vectors": [undirected(100), shell(1000)],
    "b=0 labelled as the shell": [undirected(1000, 1), shell(1000)],
    "none, with two shells": [shell(1000), shell(2000)],
    "a q-space grid": [bar.q_space_grid()],
}
TABLES = {**JITTERED, **BASELINES}
ONE_SHELL = {"exact": shell(1000), "jittered": shell(1000, jitter=100)}


@pytest.fixture
def fit(blockhead, tmp_path):
    """Also checks that the saved fit predicts its own table as the fit did."""

    def fit(model, parts, clean=None, options=()):
        folder, again = tmp_path / model, tmp_path / f"{model}.nii"
        words = bar.write_scan(tmp_path, np.vstack(parts), SIGMA, clean)
        run(blockhead, *words, "--model", model, *QUICK.get(model, []), *options, "-o", folder)
        run(blockhead, "predict", folder, "--grad", tmp_path / "dwi.b", "-o", again)
        np.testing.assert_allclose(voxels(again), voxels(folder / "predicted.nii.gz"), atol=0.05)
        return folder

    return fit


def warnings(folder):
    return " ".join(report(folder)["warnings"])


def assert_fibres_along_the_bar(folder):
    """Loosely, since a model of sticks may spread two about the bar's one tensor."""
    peaks = voxels(folder / "peaks.nii.gz")[bar.BAR][..., :3]
    assert np.median(abs(peaks[..., 0]) / np.linalg.norm(peaks, axis=-1)) > 0.9


def assert_one_true_block(folder):
    [block] = read_rows(folder / "blocks.csv")
    found = [float(block[name]) for name in ("fa", "md", "s0")]
    np.testing.assert_allclose(found, [bar.FA, bar.MD, bar.S0], rtol=0.02)


@pytest.mark.parametrize("table", TABLES)
def test_the_bar_is_one_block_with_its_values_and_the_prediction_is_true(fit, table):
    folder = fit("blocks", TABLES[table])
    assert_one_true_block(folder)
    error = voxels(folder / "predicted.nii.gz") - bar.signal(np.vstack(TABLES[table]))
    assert error.std() < 0.55 * SIGMA


@pytest.mark.parametrize("table", ["by 100", "b=100", "none, with two shells"])
def test_the_bar_in_air_is_one_block_with_its_values(fit, table):
    signal = bar.signal(np.vstack(TABLES[table]))
    in_air = np.zeros_like(signal)
    in_air[bar.BAR] = signal[bar.BAR]
    assert_one_true_block(fit("blocks", TABLES[table], in_air, ["--background", "empty"]))


@pytest.mark.parametrize("table", TABLES)
def test_the_tensor_has_its_values(fit, table):
    folder = fit("tensor", TABLES[table])
    fa, md, s0 = (voxels(folder / f"{name}.nii.gz") for name in ("fa", "md", "s0"))
    found = [fa[bar.BAR].mean(), md[bar.BAR].mean(), s0[bar.BAR].mean(), md[bar.TISSUE].mean()]
    np.testing.assert_allclose(found, [bar.FA, bar.MD, bar.S0, bar.TISSUE_MD], rtol=0.01)


@pytest.mark.parametrize("model", ["csd", "sticks", "sticks-em", "tissue", "mesoft"])
@pytest.mark.parametrize("table", ["by 100", "b=100", "none, with two shells"])
def test_the_other_models_find_the_fibres(fit, model, table):
    assert_fibres_along_the_bar(fit(model, TABLES[table]))


def test_jitter_gives_csd_no_fibres_in_isotropic_tissue(fit):
    folder = fit("csd", [undirected(0), shell(1000, 60, jitter=25)])
    fod = voxels(folder / "fod.nii.gz")
    # Noise averages out over the voxels, and what jitter adds does not.
    assert np.linalg.norm(fod[bar.TISSUE].mean((0, 1))[1:6]) < 0.005 * np.linalg.norm(fod[5, 3, 3, 1:6])
    assert voxels(folder / "residual.nii.gz").mean() < SIGMA


@pytest.mark.parametrize("jitter, own_rates", [(2, False), (25, True)])
def test_voxels_have_their_own_decay_only_where_it_pays(fit, jitter, own_rates):
    folder = fit("blocks", [undirected(0), shell(1000, jitter=jitter)])
    rates = voxels(folder / "shell-decay.nii.gz")[..., 1]
    assert (np.ptp(rates) > 0) == own_rates
    assert report(folder)["k"] // report(folder)["voxels"] == 2 + own_rates
    assert rates[bar.TISSUE].mean() == pytest.approx(bar.TISSUE_MD, rel=0.1 if own_rates else 0.7)


def test_a_weighted_baseline_gives_the_free_water_and_is_in_no_fold(blockhead, fit):
    folder = fit("blocks", BASELINES["b=60 in one direction"])
    water = voxels(folder / "free-water.nii.gz")
    assert water[bar.TISSUE].mean() < 0.01 and not warnings(folder)
    assert water[:, 9].mean() == pytest.approx(3500 / 4500, abs=0.02)
    tensor = fit("tensor", BASELINES["b=60 in one direction"])
    assert "Held-out" in run(blockhead, "compare", tensor, "--folds", 4)


def test_two_shells_without_a_baseline_say_that_s0_is_extrapolated(fit):
    assert "extrapolated from b=1000" in warnings(fit("tensor", BASELINES["none, with two shells"]))


@pytest.mark.parametrize("table", ONE_SHELL)
@pytest.mark.parametrize(
    "model, blank",
    [
        ("tensor", ["fa", "md", "ad", "rd", "colour_fa", "s0", "tensor"]),
        ("mesoft", ["d_parallel", "d_perpendicular", "f_axonal", "f_restricted", "s0"]),
        ("csd", []),
    ],
)
def test_one_shell_gives_directions_and_blank_maps(fit, table, model, blank):
    folder = fit(model, [ONE_SHELL[table]])
    assert all(np.isnan(voxels(folder / f"{name}.nii.gz")).all() for name in blank)
    assert "no b=0" in warnings(folder) and not list(folder.glob("*.tsf"))
    assert_fibres_along_the_bar(folder)


@pytest.mark.parametrize("table", ONE_SHELL)
def test_one_shell_gives_a_block_with_blank_values(fit, table):
    folder = fit("blocks", [ONE_SHELL[table]])
    [row] = read_rows(folder / "blocks.csv")
    assert [row[name] for name in ("fa", "md", "s0")] == [""] * 3 and abs(float(row["fibre_r"])) > 0.999
    assert json.loads((folder / "model.json").read_text())["blocks"][0]["undetermined"] == ["s0", "md", "fa"]
    assert "no b=0" in warnings(folder)


@pytest.mark.parametrize("table", ONE_SHELL)
@pytest.mark.parametrize("model", ["sticks", "sticks-em", "tissue"])
def test_a_model_that_needs_decay_refuses_one_shell(blockhead, tmp_path, table, model):
    words = bar.write_scan(tmp_path, ONE_SHELL[table], SIGMA)
    words = [blockhead, *words, "--model", model, "-o", tmp_path / "fit"]
    done = subprocess.run([str(word) for word in words], capture_output=True, text=True)
    assert done.returncode == 2 and "needs a b=0 volume or a second shell" in done.stderr
