"""Nothing is lost to kill -9 or a full disk. strace delivers a kill or an error at a chosen system call."""

import collections
import json
import os
import re
import resource
import shutil
import signal
import stat
import subprocess
import time
from pathlib import Path

import pytest
from cli_support import contents, refusal, report, run
from small_scan import unpack_kept_fit, write_scan

FIT = Path("fit")
CHANGES = "/^(mkdir|pwrite64|fsync|rename|link|unlink|rmdir|f?chmod)"


@pytest.fixture
def fit(blockhead, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    # The runtime's own files would count among the system calls, and against a limit on file size.
    monkeypatch.setenv("DOTNET_EnableDiagnostics", "0")
    monkeypatch.setenv("DOTNET_EnableWriteXorExecute", "0")
    return [str(blockhead), *write_scan(tmp_path), "-o", "fit"]


@pytest.fixture
def tensor(fit):
    return [*fit, "--model", "tensor"]


@pytest.fixture
def short(fit):
    return [*fit, "--background", "tissue", "--max-blocks", "1", "--checkpoint-every", "0"]


@pytest.fixture
def earlier(fit):
    return contents(unpack_kept_fit(FIT))


def attempt(command, **options):
    return subprocess.run(command, capture_output=True, encoding="utf-8", **options)


def traced(command, *injections):
    """The finished process, and its main thread's changes to files."""
    if not shutil.which("strace") or attempt(["strace", "true"]).returncode:
        pytest.skip("strace is absent, or may not trace here.")
    options = [f"--inject={injection}" for injection in injections]
    # A file that a spare thread compressed takes fewer writes, so their number would vary from run to run.
    command = [*command, "--threads", "1"] if command[1] == "fit" else command
    done = attempt(["strace", "-y", "-o", "calls.log", f"--trace={CHANGES}", *options, *command])
    return done, re.findall(r"(?m)^(\w+)\((.*)$", Path("calls.log").read_text())


def kills(calls):
    """At the first, middle and last use of each system call, and at every use of a rare one."""
    for name, uses in collections.Counter(name for name, _ in calls).items():
        for use in range(1, uses + 1) if uses <= 3 else (1, uses // 2 + 1, uses):
            yield f"{name}:signal=KILL:when={use}"


def limited_to(size):
    return {"preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))}


def results(folder):
    """The files that the report lists, less the report itself, which holds times."""
    return {name: (folder / name).read_bytes() for name in report(folder)["files"] if name != "report.json"}


def checkpoints():
    return list(Path().glob("fit.checkpoint-*.json"))


def assert_full_disk(done):
    lines = [line for line in done.stderr.splitlines() if not re.match(r" *[\d.]+ s  ", line)]
    assert (done.returncode, len(lines)) == (1, 1) and "the disk is full" in lines[0], done.stderr
    assert not list(Path().glob("*partial*"))
    return lines[0]


@pytest.mark.slow
def test_a_kill_while_replacing_leaves_one_whole_fit_in_place(tensor, earlier):
    old = results(FIT)
    (FIT / "notes.txt").write_text("mine")
    _, calls = traced([*tensor, "--force"])
    if not any("RENAME_EXCHANGE) = 0" in arguments for _, arguments in calls):
        pytest.skip("This file system cannot exchange two folders.")
    new, survivors = results(FIT), set()
    for kill in kills(calls):
        for folder in Path().glob("fit*"):
            shutil.rmtree(folder)
        (unpack_kept_fit(FIT) / "notes.txt").write_text("mine")
        assert traced([*tensor, "--force"], kill)[0].returncode == -signal.SIGKILL, kill
        assert results(FIT) in (old, new), kill
        assert [path.read_text() for path in Path().glob("fit*/notes.txt")] == ["mine"], kill
        survivors.add(report(FIT)["model"])
    assert survivors == {"blocks", "tensor"}


@pytest.mark.slow
def test_a_kill_while_filling_an_empty_folder_does_not_block_the_next_run(tensor):
    FIT.mkdir()
    _, calls = traced(tensor)
    whole = results(FIT)
    for kill in kills(call for call in calls if call[0].startswith(("rename", "link"))):
        shutil.rmtree(FIT)
        FIT.mkdir()
        assert traced(tensor, kill)[0].returncode == -signal.SIGKILL, kill
        assert not (FIT / "report.json").exists()
        (FIT / "notes.txt").write_text("mine")
        assert "not empty" in refusal(*tensor)
        (FIT / "notes.txt").unlink()
        run(*tensor)
        assert results(FIT) == whole and set(contents(FIT)) == {*whole, "report.json"}


def test_a_fit_is_replaced_where_there_is_no_exchange(tensor, earlier):
    (FIT / "notes.txt").write_text("mine")
    done, calls = traced([*tensor, "--force"], "renameat2:error=EINVAL:when=1")
    assert done.returncode == 0 and any("INJECTED" in arguments for _, arguments in calls)
    assert set(contents(FIT)) == {*report(FIT)["files"], "notes.txt"} and report(FIT)["model"] == "tensor"
    assert list(Path().glob("fit*")) == [FIT]


def test_files_reach_the_disk_before_they_are_renamed(blockhead, tensor):
    def flushed_first(command):
        _, calls = traced(command)
        renamed = next(at for at, (name, _) in enumerate(calls) if name.startswith(("rename", "link")))
        assert any(name == "fsync" for name, _ in calls[renamed:])
        return {re.search(r"([^/]*)>", text)[1] for name, text in calls[:renamed] if name == "fsync"}

    assert flushed_first(tensor) > set(report(FIT)["files"])
    [partial] = flushed_first([blockhead, "predict", FIT, "--grad", "dwi.b", "-o", "signal.nii"])
    assert partial.startswith("signal.nii.partial")


@pytest.mark.parametrize("fault", ["pwrite64:error=ENOSPC:when=3+", "fsync:error=EDQUOT:when=2"])
def test_a_full_disk_leaves_the_earlier_fit(tensor, earlier, fault):
    assert_full_disk(traced([*tensor, "--force"], fault)[0])
    assert contents(FIT) == earlier


def test_a_limit_on_file_size_leaves_an_earlier_prediction(blockhead, earlier):
    Path("signal.nii").write_text("mine")
    predict = [blockhead, "predict", FIT, "--grad", "dwi.b", "-o", "signal.nii", "--force"]
    assert_full_disk(attempt(predict, **limited_to(8000)))
    assert Path("signal.nii").read_text() == "mine"


def test_no_command_overwrites_unasked(blockhead, tensor, earlier):
    Path("own").mkdir()
    Path("own/mask.nii.gz").write_text("mine")
    for command in (tensor[:-4], [blockhead, "phantom", "single"], [blockhead, "demo"]):
        for target in ("fit", "own", "own/mask.nii.gz"):
            assert target in refusal(*command, "-o", target)
    assert "exists" in refusal(blockhead, "predict", FIT, "--grad", "dwi.b", "-o", "own/mask.nii.gz")
    assert contents(FIT) == earlier and contents(Path("own")) == {"mask.nii.gz": b"mine"}


@pytest.mark.slow
def test_a_killed_fit_continues_from_its_checkpoint(blockhead, earlier):
    run(blockhead, "phantom", "cross60", "-o", "scan")
    # With far too small a sigma, noise pays for thousands of blocks. The limit only ends a broken test.
    endless = [blockhead, "fit", "scan/dwi.nii.gz", "--mask", "scan/mask.nii.gz", "--sigma", "0.5"]
    endless += ["--background", "empty", "--time-limit", "120", "--checkpoint-every", "0.5"]
    endless += ["-o", "fit", "--force"]
    with subprocess.Popen(endless, stderr=subprocess.DEVNULL) as process:
        while not checkpoints() and process.poll() is None:
            time.sleep(0.02)
        process.kill()
    assert process.returncode == -signal.SIGKILL and contents(FIT) == earlier
    [checkpoint] = checkpoints()
    assert stat.S_IMODE(os.stat(checkpoint).st_mode) == 0o600
    saved = len(json.loads(checkpoint.read_text())["blocks"])

    with subprocess.Popen(
        endless,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        encoding="utf-8",
        # A shell's background jobs inherit an ignored SIGINT.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        assert f"Continuing from the checkpoint {checkpoint.resolve()}" in process.stderr.readline()
        assert any(re.search(r"\d block", line) for line in process.stderr)
        process.send_signal(signal.SIGINT)
        process.stderr.read()
    continued = report(Path("fit-interrupted"))
    assert continued["initialBlocks"] == saved > 0 and continued["blocks"] > 0
    assert continued["inputs"]["checkpoint"] == checkpoint.name
    assert any("continued from a checkpoint" in warning for warning in continued["warnings"])
    assert contents(FIT) == earlier and not list(Path().glob("fit.*"))


@pytest.mark.slow
def test_a_checkpoint_outlives_a_failed_save_and_serves_only_its_own_fit(short, earlier, tmp_path):
    command = [*short, "--force"]
    message = assert_full_disk(attempt(command, **limited_to(8000)))
    [checkpoint] = checkpoints()
    assert checkpoint.name in message and contents(FIT) == earlier
    saved = checkpoint.read_bytes()

    def assert_unused(other):
        done = attempt([*other, "--time-limit", "0.001"])
        assert done.returncode == 0 and "Not using" in done.stderr, done.stderr
        assert "checkpoint" not in report(FIT)["inputs"]
        assert checkpoints() == [checkpoint] and checkpoint.read_bytes() == saved

    start = unpack_kept_fit(Path("start")) / "model.json"
    for option in (["--seed", "2"], ["--shape", "cuboid"], ["--init", start]):
        assert_unused([*command, *option])
    for option, value in (("--sigma", "4"), ("--roi", "-20,0,-20,20,20,20")):
        at = command.index(option) + 1
        assert_unused([*command[:at], value, *command[at + 1 :]])
    write_scan(tmp_path, seed=1)
    assert_unused(command)
    write_scan(tmp_path)
    Path("dwi.b").write_text(Path("dwi.b").read_text().replace("1.000000000000000000e+03", "1100"))
    assert_unused(command)

    write_scan(tmp_path)
    run(*command, "--threads", 1, "--time-limit", 600)
    assert report(FIT)["inputs"]["checkpoint"] == checkpoint.name and not checkpoints()


@pytest.mark.slow
def test_checkpoints_and_their_troubles_do_not_change_a_fit(short):
    run(*short[:-2])
    plain = results(FIT)
    command = [*short, "--force"]
    assert traced(command, "fsync:error=ENOSPC:when=1")[0].returncode == 0
    assert results(FIT) == plain and "checkpoint could not be saved" in report(FIT)["warnings"][-1]

    attempt(command, **limited_to(8000))
    [checkpoint] = checkpoints()
    checkpoint.write_text("{")
    run(*command)
    assert results(FIT) == plain and "started afresh" in report(FIT)["warnings"][-1] and not checkpoints()
