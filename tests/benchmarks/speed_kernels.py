"""The part of the speed benchmark that runs tests/KernelBenchmarks on each instruction set."""

from __future__ import annotations

import json
from typing import Any

import harness
from harness import Table
from timing import INSTRUCTION_SETS, Bench


def kernels(bench: Bench) -> Table:
    built, figures = harness.ROOT / "artifacts" / "kernel-benchmarks", bench.scratch / "kernels.json"
    project = harness.ROOT / "tests" / "KernelBenchmarks"
    harness.run(["dotnet", "build", project, "-c", "Release", "-p:RunAnalyzers=false", "-o", built])
    by_bits: dict[int, Any] = {}
    for name, environment in INSTRUCTION_SETS.items():
        harness.progress(f"Kernels: {name}")
        harness.run(["env", *environment, built / "KernelBenchmarks", figures])
        run = json.loads(figures.read_text())
        by_bits.setdefault(run["vectorBits"], run)

    widest = by_bits[max(by_bits)]
    rows = [{"Kernel": kernel["description"]} for kernel in widest["kernels"]]
    for bits, run in by_bits.items():
        for row, kernel in zip(rows, run["kernels"]):
            row[f"{bits} bits, ns"] = f"{kernel['nanoseconds']:,.0f}"
            row[f"{bits} bits, of peak"] = f"{kernel['arithmeticShare']:.0%}"
    for row, kernel in zip(rows, widest["kernels"]):
        row["Of memory bandwidth"] = f"{kernel['memoryShare']:.0%}"
    peaks = ", ".join(f"{run['gigaflops']:.0f} GFLOP/s on {bits} bits" for bits, run in by_bits.items())
    return rows, (
        "Medians by BenchmarkDotNet, on one core, with 33 volumes. "
        f"In the same runs, chains of multiply-adds reach {peaks}, "
        f"and memory is read at {widest['gigabytesPerSecond']:.1f} GB/s."
    )
