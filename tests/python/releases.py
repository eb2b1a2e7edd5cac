"""What earlier releases left in tests/fixtures, and how to tell that it still holds."""

import csv
import json
import math
import tarfile
from pathlib import Path

import numpy as np

FIXTURES = Path(__file__).resolve().parents[1] / "fixtures"
RELEASES = sorted(path.parent.name for path in FIXTURES.glob("*/files.tar.xz"))


def unpack(release, folder, part=""):
    """Puts the release's files, or those of one of its folders, straight into `folder`."""
    with tarfile.open(FIXTURES / release / "files.tar.xz") as archive:
        for member in archive:
            if Path(member.name).is_relative_to(part):
                path = folder / Path(member.name).relative_to(part)
                path.parent.mkdir(parents=True, exist_ok=True)
                path.write_bytes(archive.extractfile(member).read())
    return folder


def read_json(path):
    return json.loads(path.read_text("utf-8"))


def read_rows(path):
    with open(path, encoding="utf-8", newline="") as stream:
        return list(csv.DictReader(stream))


def differences(released, now, where=""):
    """Where `now` lacks or contradicts a released value. It may have more keys, and round otherwise."""
    now = now.tolist() if isinstance(now, (np.ndarray, np.generic)) else now
    if isinstance(released, dict) and isinstance(now, dict):
        found = [f"{where}/{key} is gone" for key in released if key not in now]
        pairs = [(key, value, now[key]) for key, value in released.items() if key in now]
    elif isinstance(released, list) and isinstance(now, (list, tuple)) and len(released) == len(now):
        found, pairs = [], zip(range(len(now)), released, now)
    else:
        return [] if _same(released, now) else [f"{where} was {released!r} and is {now!r}"]
    return found + [line for key, old, new in pairs for line in differences(old, new, f"{where}/{key}")]


def _same(released, now):
    if isinstance(released, float) and isinstance(now, (int, float)):
        both_nan = math.isnan(released) and math.isnan(now)
        return both_nan or math.isclose(released, now, rel_tol=1e-5, abs_tol=1e-9)
    return released == now


def attributes(thing, names):
    return {name: getattr(thing, name) for name in names.split()}


def columns(table):
    return {name: attributes(column, "unit values") for name, column in table.items()}


def digest(array):
    """A few numbers that change if any values change or trade places."""
    values = np.asarray(array, np.float64)
    finite = np.where(np.isfinite(values), values, 0).ravel()
    weights = 1 + np.sin(np.arange(finite.size)) / 2
    sums = [finite.clip(min=0) @ weights, finite.clip(max=0) @ weights]
    return {"shape": values.shape, "finite": np.isfinite(values).sum(), "sums": sums}


def bounds(points):
    """Moved away from zero, so that a relative tolerance suits them."""
    return np.array([points.min(axis=0), points.max(axis=0)], np.float64) + 1000 if len(points) else None


def describe_fit(fit):
    """All that the client gives of a fit."""
    mesh, block_count = fit.mesh(), fit.block_count
    block_fields = "center axes size s0 md fa importance bend roundness taper softness fascicle"
    maps = {name: fit.map(name) for name in fit.maps}
    return {
        **attributes(fit, "model k n sigma neg_log_likelihood aicc tensor_aicc seconds stopped_early device"),
        **attributes(fit, "block_count fascicle_count warnings map_volumes"),
        "report": fit.report(),
        "history": attributes(fit.history(), "seconds aicc block_count"),
        "blocks": [attributes(block, f"{block_fields} s0_error md_error fa_error") for block in fit.blocks()],
        "table": columns(fit.table()),
        "fascicle_table": columns(fit.fascicle_table()),
        "fascicles": [
            {**attributes(f, "block_numbers branch_of centerline"), "profile": columns(f.profile)}
            for f in fit.fascicles()
        ],
        "surfaces": [
            bounds(mesh.points[mesh.triangles[mesh.block_of_triangle == number].ravel()])
            for number in range(block_count)
        ],
        "maps": {name: {"affine": image.affine, **digest(image.data)} for name, image in maps.items()},
    }
