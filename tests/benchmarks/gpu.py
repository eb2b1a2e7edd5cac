#!/usr/bin/env python3
"""Times whole fits on this machine's GPU against the SIMD path, and records them in docs/gpu.md."""

from __future__ import annotations

import statistics
import tempfile
import time
from pathlib import Path
from typing import Any

import harness
from harness import ROOT, Case, parser, prepare, progress, record, report_of, run


def measure(engine: Path, case: Case, model: str, device: str, runs: int, folder: Path) -> dict[str, str]:
    progress(f"{case.name}, {model}")
    devices = (device, "cpu")
    seconds: tuple[list[float], ...] = ([], [])
    reports: list[Any] = [None, None]

    # In turn, so that a change of load affects both. The GPU is first, in case it is missing.
    for _ in range(runs):
        for side, name in enumerate(devices):
            start = time.perf_counter()
            run(case.fit(engine, folder, "--model", model, "--device", name, "--no-predicted", "--force"))
            seconds[side].append(time.perf_counter() - start)
            reports[side] = report_of(folder)

    on_gpu, on_cpu = (statistics.median(times) for times in seconds)
    return {
        "Scan": case.name,
        "Model": model,
        "Device": reports[0]["device"],
        "GPU, s": f"{on_gpu:.2f}",
        "SIMD, s": f"{on_cpu:.2f}",
        "GPU / SIMD": f"{on_gpu / on_cpu:.2f}",
        "AICc gain, GPU": f"{reports[0]['aiccGain']:,.0f}",
        "AICc gain, SIMD": f"{reports[1]['aiccGain']:,.0f}",
    }


def main() -> None:
    options = parser(__doc__)
    options.add_argument("--device", choices=("cuda", "opencl"), default="cuda")
    options.add_argument("--runs", type=int, choices=range(1, 10), default=3, help="of each fit; default: 3")
    arguments = options.parse_args()
    engine = prepare(arguments.engine)
    with tempfile.TemporaryDirectory() as scratch:
        cases = [harness.phantom(Path(scratch), "cross60"), harness.fiber_cup(1500), harness.splenium()]
        rows = [
            measure(engine, case, model, arguments.device, arguments.runs, Path(scratch) / "fit")
            for case, model in [*((case, "blocks") for case in cases), (harness.splenium(), "tissue")]
        ]
    method = f"Wall time of the whole process, with compiling the kernels; medians of {arguments.runs} runs."
    record("timing", rows, method, arguments.dry_run, ROOT / "docs" / "gpu.md")


if __name__ == "__main__":
    main()
