"""MesoFT (Reisert et al. 2014): the phantom of section 4, the Fiber Cup, and the series of section 2.2."""

from __future__ import annotations

import json
import os
import tempfile
from concurrent.futures import Future, ProcessPoolExecutor
from dataclasses import replace
from pathlib import Path
from typing import Any, Iterator

import nibabel as nib
import numpy as np
from numpy.typing import NDArray

import harness

Array = NDArray[Any]

SEEDS = (1, 2, 3)
SHAPE, VOXEL_MM, SIGMA, AXONAL, RADIUS = (24, 24, 9), 2.0, 0.05, 0.4, 3.0

# Parallel and perpendicular diffusivity, in µm²/ms.
TRUTH = {"a": (1.0, 0.5), "b": (1.5, 0.5), "c": (2.0, 1.0)}


def scheme() -> tuple[Array, Array]:
    """Directions, and b in ms/µm²: one b=0, and 60 directions on a spiral at each of b=1000 and 2000."""
    n = np.arange(120)
    z, azimuth = (n + 0.5) / 120, n * np.pi * (3 - np.sqrt(5))
    ring = np.sqrt(1 - z**2)
    spiral = np.column_stack([ring * np.cos(azimuth), ring * np.sin(azimuth), z])
    return np.vstack([np.zeros(3), spiral[::2], spiral[1::2]]), np.repeat([0.0, 1.0, 2.0], [1, 60, 60])


def response(cosines: Array, b: Array, parallel: Array | float, perpendicular: Array | float) -> Array:
    # In one expression, these overloads take mypy minutes.
    along: Array = cosines**2
    excess: Array = along * (parallel - perpendicular)
    exponent: Array = -b * (excess + perpendicular)
    return np.asarray(np.exp(exponent))


def bundles(voxels: Array) -> dict[str, tuple[Array, Array]]:
    """For each bundle, which of the points (in voxels) it holds and its direction there."""
    x, y, z = (voxels - (np.array(SHAPE) - 1) / 2).T
    found = {}
    for name, angle in (("a", np.radians(25)), ("b", np.radians(-25))):
        across = (y + 3) * np.cos(angle) - x * np.sin(angle)
        found[name] = np.hypot(across, z) < RADIUS, np.tile([np.cos(angle), np.sin(angle), 0], (len(x), 1))
    radius = np.hypot(x, y - 15)
    found["c"] = np.hypot(radius - 11, z) < RADIUS, np.column_stack([15 - y, x, 0 * z]) / radius[:, None]
    return found


def write_phantom(folder: Path, seed: int) -> harness.Case:
    directions, b = scheme()
    voxels = np.indices(SHAPE).reshape(3, -1).T
    signal, count = np.zeros((len(voxels), len(b))), np.zeros(len(voxels))
    for name, (inside, fibre) in bundles(voxels).items():
        cosines, (parallel, perpendicular) = fibre[inside] @ directions.T, TRUTH[name]
        signal[inside] += AXONAL * response(cosines, b, parallel, 0)
        signal[inside] += (1 - AXONAL) * response(cosines, b, parallel, perpendicular)
        count += inside
    noise = np.random.default_rng(seed).normal(0, SIGMA, (2, *signal.shape))
    signal = np.hypot(signal / np.maximum(count, 1)[:, None] + noise[0], noise[1])
    folder.mkdir(parents=True)
    case = harness.Case("three bundles", folder / "dwi.nii", folder / "dwi.b", folder / "mask.nii", SIGMA)
    for path, values in ((case.dwi, signal.reshape(*SHAPE, -1)), (case.mask, count.reshape(SHAPE) > 0)):
        nib.save(nib.Nifti1Image(values.astype(np.float32), np.diag([VOXEL_MM] * 3 + [1])), path)
    np.savetxt(case.grad, np.column_stack([directions, 1000 * b]))
    return case


def read_segments(fit: Path) -> Array:
    return np.asarray(np.genfromtxt(fit / "segments.csv", delimiter=",", names=True))


def columns(segments: Array, *names: str) -> Array:
    return np.column_stack([segments[name] for name in names])


def directions_of(segments: Array) -> Array:
    return columns(segments, "direction_r", "direction_a", "direction_s")


def read_image(path: Path) -> Array:
    return np.asarray(nib.Nifti1Image.from_filename(path).get_fdata())


def fractions(fit: Path) -> list[Array]:
    return [read_image(fit / f"f_{name}.nii.gz") for name in ("axonal", "restricted")]


def medians(fit: Path) -> dict[str, Array]:
    """Each bundle's D∥, D⊥ and fractions, over the tracts' segments that lie in it and nearest its course."""
    segments = read_segments(fit)
    segments = segments[segments["tract"] > 0]
    voxels = columns(segments, "i", "j", "k").astype(int)
    diffusivities = 1000 * columns(segments, "d_parallel", "d_perpendicular")
    values = np.column_stack([diffusivities, *(volume[tuple(voxels.T)] for volume in fractions(fit))])
    along = directions_of(segments)
    alignment = [inside * abs((fibre * along).sum(1)) for inside, fibre in bundles(voxels).values()]
    nearest = np.argmax(alignment, axis=0)
    return {name: np.median(values[nearest == index], axis=0) for index, name in enumerate(TRUTH)}


def phantom_table(fits: list[Path]) -> harness.Table:
    found, rows = [medians(fit) for fit in fits], []
    for name, truth in TRUTH.items():
        values = np.array([each[name] for each in found])
        ranges = [f"{column.min():.2f} to {column.max():.2f}" for column in values.T]
        rows.append({
            "Bundle": name,
            "True D∥, D⊥": f"{truth[0]}, {truth[1]}",
            **dict(zip(("D∥", "D⊥", f"Axonal fraction ({AXONAL})", "Restricted fraction (0)"), ranges)),
            "Worst error of D": f"{abs(values[:, :2] / truth - 1).max():.0%}",
            "Paper": "nearly unbiased",
        })
    return rows, (
        "The phantom of section 4 at SNR 20: each bundle's medians over the segments of the tracts, "
        f"in µm²/ms, for {len(fits)} seeds of noise and fit. The goal is 15%. The paper shows histograms and "
        "gives no numbers; here a and b are tubes of 6 mm radius that cross at 50°, and c is an arc."
    )


def fiber_cup() -> harness.Case:
    single = harness.fiber_cup(1500)
    return replace(single, dwi=single.dwi.with_name("acq-averaged_b-1500.nii.gz"))


def run_peer(tracks: Path) -> float:
    """The CPU seconds of `tckglobal`, without those of its response."""
    case, scan, kernel = fiber_cup(), tracks.with_suffix(".mif"), tracks.with_suffix(".txt")
    common: harness.Command = ["-mask", case.mask, "-quiet"]
    harness.run(["mrconvert", case.dwi, scan, "-grad", case.grad, "-quiet"])
    harness.run(["dwi2response", "fa", scan, kernel, "-shells", "0,1500", "-scratch", tracks.parent, *common])
    # It wants a row for b=0 as well.
    weighted = np.loadtxt(kernel)
    s0 = read_image(case.dwi)[read_image(case.mask) > 0, 0].mean()
    np.savetxt(kernel, [np.eye(len(weighted))[0] * s0 * np.sqrt(4 * np.pi), weighted])
    return harness.user_seconds(["tckglobal", scan, kernel, tracks, *common])


def cup_table(runs: dict[str, tuple[Path, float]], peer: float) -> harness.Table:
    rows = []
    for name, (lines, seconds) in runs.items():
        counts = json.loads(harness.reference("connections.py", lines))
        rows.append({
            "Fiber Cup": name,
            "Lines": str(counts["lines"]),
            "Bundles of 7": str(counts["bundlesFound"]),
            "Valid share": f"{counts['validShare']:.2f}",
            "CPU time / `tckglobal`": f"{seconds / peer:.2f}",
        })
    return rows, (
        "The b=1500 average within its mask, with default options. A line of 20 mm or more is valid if it "
        "joins the two ends of one bundle; the goal is all 7 bundles and a share of 0.5. `tckglobal` has its "
        f"defaults and an untimed response from `dwi2response fa`; it took {peer:.0f} CPU seconds."
    )


def series_terms(parallel: Array, perpendicular: Array) -> Array:
    """The 36 terms of equation 2, with M = 6 and κ = 4, each scaled to be at most 1."""
    powers = np.arange(1, 7)
    first, second = ((4 / (4 + d[:, None])) ** powers for d in (parallel, perpendicular))
    return np.asarray((first[:, :, None] * second[:, None, :]).reshape(len(parallel), -1))


def signal_table(case: harness.Case, fit: Path) -> harness.Table:
    """Each voxel's product of model and data: exactly, from the engine's prediction, and by the series."""
    (directions, b), segments = scheme(), read_segments(fit)
    voxels = tuple(columns(segments, "i", "j", "k").astype(int).T)
    observed, predicted = read_image(case.dwi), read_image(fit / "predicted.nii.gz")
    axonal, still = (volume[voxels] for volume in fractions(fit))
    parallel, perpendicular = 1000 * segments["d_parallel"], 1000 * segments["d_perpendicular"]
    cosines, samples = directions_of(segments) @ directions.T, observed[voxels]
    grid = np.linspace(0, 3.5, 15)[np.array(np.tril_indices(15))]
    on_grid = np.column_stack([(response(cosines, b, *pair) * samples).sum(1) for pair in grid.T])
    coefficients = np.linalg.lstsq(series_terms(*grid), on_grid.T, rcond=None)[0].T

    def exact(across: Array) -> Array:
        return np.asarray((response(cosines, b, parallel[:, None], across[:, None]) * samples).sum(1))

    def series(across: Array) -> Array:
        return np.asarray((series_terms(parallel, across) * coefficients).sum(1))

    products = np.zeros((2, *SHAPE))
    for total, product in zip(products, (exact, series)):
        moving = axonal * product(0 * parallel) + (1 - axonal - still) * product(perpendicular)
        np.add.at(total, voxels, segments["weight"] * (still * samples.sum(1) + moving))
    truth = products[0][voxels]
    errors = [abs(found[voxels] / truth - 1).max() for found in ((predicted * observed).sum(3), products[1])]
    speed = signal_speed()
    our_gain, series_gain = speed["plain"] / speed["vector"], speed["plain"] / speed["series"]
    return [
        {"Signal evaluation": name, "Worst relative error": error, "Speed-up over plain exponentials": ratio}
        for name, error, ratio in (
            ("Ours: exponentials in vectors", f"{errors[0]:.0e}", f"{our_gain:.0f}"),
            ("Series of section 2.2", f"{errors[1]:.0e}", f"{series_gain:.0f} (paper: 20)"),
        )
    ], (
        "The error is that of a voxel's product of model and data, in the first phantom fit, against double "
        "precision. The speed is that of the data energy of one birth in a voxel with four segments and 121 "
        "volumes. The series is timed in vectors too, with its coefficients in the cache and no "
        "interpolation between directions, which favours it."
    )


def signal_speed() -> dict[str, float]:
    """Nanoseconds for each way of pricing a birth, from the .NET benchmark among the engine's tests."""
    project = harness.ROOT / "tests" / "Engine.Tests"
    with tempfile.TemporaryDirectory() as folder:
        result = Path(folder) / "speed.json"
        built = os.environ.get("BLOCKHEAD_ENGINE_TESTS")
        runner = [built] if built else ["dotnet", "run", "--project", str(project), "-c", "Release", "--"]
        harness.run(["env", f"BLOCKHEAD_SPEED_FILE={result}", *runner, "-class", "*SegmentSpeed*"])
        return dict(json.loads(result.read_text()))


def figures(engine: Path) -> Iterator[harness.Table]:
    with tempfile.TemporaryDirectory() as folder, ProcessPoolExecutor(2 * len(SEEDS) + 1) as pool:
        scratch = Path(folder)

        def fit(case: harness.Case, name: str, seed: int) -> tuple[Path, Future[float]]:
            out = scratch / f"{name}-{seed}"
            command = case.fit(engine, out, "--model", "mesoft", "--seed", str(seed), give_sigma=False)
            return out, pool.submit(harness.user_seconds, command)

        harness.progress("Fitting the Fiber Cup and the three bundles")
        peer = pool.submit(run_peer, scratch / "global.tck")
        cups = {f"`mesoft`, seed {seed}": fit(fiber_cup(), "cup", seed) for seed in SEEDS}
        cases = [write_phantom(scratch / f"phantom-{seed}", seed) for seed in SEEDS]
        fits = [fit(case, "bundles", seed) for case, seed in zip(cases, SEEDS)]
        for _, running in fits:
            running.result()
        yield phantom_table([out for out, _ in fits])
        signal = signal_table(cases[0], fits[0][0])
        runs = {name: (out / "tracts.tck", running.result()) for name, (out, running) in cups.items()}
        yield cup_table({**runs, "`tckglobal`": (scratch / "global.tck", peer.result())}, peer.result())
        yield signal
