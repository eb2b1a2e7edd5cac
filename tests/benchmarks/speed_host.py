"""The part of the speed benchmark that waits for a fit's first blocks through a warm host."""

from __future__ import annotations

import sys
import time
from statistics import median

import harness
import nibabel as nib
from harness import Table
from timing import Bench, spread

sys.path.insert(0, str(harness.ROOT / "slicer-extension" / "Blockhead"))

from blockhead_client import Client  # noqa: E402

LIMIT = 0.1


def host(bench: Bench) -> Table:
    case, rows = harness.splenium(), []
    region = nib.load(case.mask)
    with Client.start(bench.engine) as client:
        dwi = client.read_scan(case.dwi, grad=case.grad)
        mask = client.upload_mask(region.dataobj, region.affine)

        def seconds(sigma: float | None) -> tuple[float, float]:
            """Until the first blocks, and until the result."""
            with client.upload_scan(dwi.data, dwi.affine, dwi.bvals, dwi.gradients) as scan:
                start = time.perf_counter()
                with scan.start_fit(mask=mask, sigma=sigma, preview=True) as job:
                    arrivals = [time.perf_counter() - start for progress in job if progress.blocks]
                    job.result()
                return arrivals[0], time.perf_counter() - start

        seconds(None)
        for name, sigma in (("Given", case.sigma), ("Estimated", None)):
            firsts, wholes = zip(*(seconds(sigma) for _ in range(bench.rounds)))
            share = median(firsts) / median(wholes)
            rows.append(
                {
                    "Noise level": name,
                    "First blocks, s": spread(firsts),
                    "Whole fit, s": spread(wholes),
                    "Share": f"{share:.3f}",
                    "Limit": f"{LIMIT}",
                    "Met": "yes" if share <= LIMIT else "**no**",
                }
            )
    return rows, (
        "The Python client fits the Philips splenium through a host that has run one fit before.\n"
        "Each fit has a newly uploaded scan. The clock starts after the upload, "
        "and the first blocks count when they and their mesh are decoded."
    )
