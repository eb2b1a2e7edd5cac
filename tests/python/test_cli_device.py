"""--device on a machine without a GPU. The engine's own tests put stand-ins in a GPU's place."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from cli_support import refusal, report, run

DEVICE_FILES = ("/dev/nvidiactl", "/dev/kfd", "/dev/dxg", "/dev/dri")
pytestmark = pytest.mark.skipif(
    sys.platform != "linux" or any(Path(name).exists() for name in DEVICE_FILES),
    reason="This machine may have a GPU.",
)


@pytest.mark.parametrize("device", ["cuda", "opencl"])
def test_a_missing_device_is_refused_before_the_scan_is_read(blockhead, tmp_path, device):
    message = refusal(blockhead, "fit", "absent.nii", "--model", "tissue", "--device", device, "-o", tmp_path)
    assert f"'{device}' is not available: no GPU" in message


@pytest.mark.slow
def test_auto_takes_the_cpu_without_loading_a_gpu_library(blockhead, tmp_path):
    if not shutil.which("strace") or subprocess.run(["strace", "true"], capture_output=True).returncode:
        pytest.skip("strace is absent, or may not trace here.")
    run(blockhead, "phantom", "cross90", "-o", tmp_path / "scan")
    trace = ["strace", "-f", "--seccomp-bpf", "--trace=openat", "-o", tmp_path / "opened"]
    fit = [blockhead, "fit", tmp_path / "scan/dwi.nii.gz", "--roi=-3,-3,-3,3,3,3", "--sigma", 14.5]

    for model in (["tissue", "--chain-length", 100], ["blocks", "--max-blocks", 1]):
        summary = run(*trace, *fit, "--model", *model, "-o", tmp_path / model[0])

        assert ["Device", "cpu"] in [line.split() for line in summary.splitlines()]
        assert report(tmp_path / model[0])["device"] == "cpu"
        opened = (tmp_path / "opened").read_text()
        assert "BlockheadEngine.dll" in opened
        assert not [name for name in ("ILGPU", "libOpenCL", "libcuda") if name in opened]
