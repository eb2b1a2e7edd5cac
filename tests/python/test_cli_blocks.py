"""What the command line does for a search: budgets, continuing, stopping and progress."""

import contextlib
import os
import re
import signal
import subprocess

import pytest
from cli_support import contents, refusal, report, run


@pytest.fixture(scope="module")
def demo(blockhead, tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo")
    return folder / "blockhead-demo", run(blockhead, "demo", cwd=folder)


@pytest.fixture(scope="module")
def fit(blockhead, demo):
    return [blockhead, "fit", demo[0] / "phantom/dwi.nii.gz", "--mask", demo[0] / "phantom/mask.nii.gz"]


@pytest.fixture(scope="module")
def endless_fit(fit):
    """With far too small a sigma, noise pays for thousands of blocks. The limit only ends a broken test."""
    return [*fit, "--sigma", "0.5", "--background", "empty", "--time-limit", "60"]


def interrupt(command, how):
    with subprocess.Popen(
        command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, encoding="utf-8"
    ) as process:
        assert any(re.search(r"\d block", line) for line in process.stderr)
        process.send_signal(how)
        process.stderr.read()
    return process.returncode


def test_the_demo_finds_both_bundles_and_beats_the_tensor(demo):
    folder, summary = demo
    assert "better than the tensor" in summary and str(folder / "fit") in summary
    assert [float(degrees) < 2 for degrees in re.findall(r"off by (\S+) degrees", summary)] == [True, True]


@pytest.mark.slow
def test_a_models_options_reach_it_and_no_other(fit, tmp_path):
    assert "max-blocks" in refusal(*fit, "--model", "tensor", "--max-blocks", 1, "-o", tmp_path)
    run(*fit, "--max-blocks", 1, "-o", tmp_path)
    assert report(tmp_path)["blocks"] == 1


@pytest.mark.slow
def test_a_fit_continues_from_a_saved_model(fit, demo, tmp_path):
    assert "report.json" in refusal(*fit, "--init", demo[0] / "fit/report.json", "-o", tmp_path)
    run(*fit, "--init", demo[0] / "fit/model.json", "-o", tmp_path)
    assert report(tmp_path)["initialBlocks"] == report(demo[0] / "fit")["blocks"]
    assert report(tmp_path)["aicc"] < report(demo[0] / "fit")["aicc"] + 1


@pytest.mark.slow
def test_an_interrupted_fit_is_saved_but_never_over_an_earlier_one(endless_fit, tmp_path):
    command = [*endless_fit, "--force", "-o", tmp_path / "fit"]
    assert interrupt(command, signal.SIGTERM) == 0
    assert report(tmp_path / "fit")["stoppedEarly"] and report(tmp_path / "fit")["blocks"] > 0

    earlier = contents(tmp_path / "fit")
    assert interrupt(command, signal.SIGTERM) == 1
    assert contents(tmp_path / "fit") == earlier
    assert report(tmp_path / "fit-interrupted")["stoppedEarly"]


def test_a_terminal_shows_live_progress_and_ctrl_c_saves(endless_fit, tmp_path):
    screen, terminal = os.openpty()
    with subprocess.Popen(
        [*endless_fit, "-o", tmp_path],
        stdout=subprocess.DEVNULL,
        stderr=terminal,
        env={**os.environ, "TERM": "xterm"},
        # A shell's background jobs inherit an ignored SIGINT.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        os.close(terminal)
        shown = b""
        while not re.search(rb"\d block", shown):
            shown += os.read(screen, 4096)
        process.send_signal(signal.SIGINT)
        # Reading fails once the process has closed its end.
        with contextlib.suppress(OSError):
            while more := os.read(screen, 4096):
                shown += more
    os.close(screen)
    assert (process.returncode, report(tmp_path)["stoppedEarly"]) == (0, True)
    assert b"\x1b[" in shown and b"(tensor" in shown and b"Stopping" in shown
