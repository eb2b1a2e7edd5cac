"""blockhead batch, here and on Slurm. The engine's own tests cover the forms of sheets and BIDS folders."""

import csv
import re
import shutil
import signal
import subprocess

import one_node_slurm
import pytest
from cli_support import contents, refusal, report, run
from small_scan import SIGMA, write_scan

BOX = ["--roi", "-20,-20,-20,20,0,20", "--sigma", str(SIGMA)]


def attempt(*command, **options):
    words = [str(word) for word in command]
    return subprocess.run(words, capture_output=True, encoding="utf-8", timeout=300, **options)


def rows(path):
    with open(path, encoding="utf-8", newline="") as stream:
        return list(csv.DictReader(stream))


def statuses(folder):
    return {row["subject"]: row["status"] for row in rows(folder / "results.csv")}


@pytest.fixture
def study(tmp_path):
    """A BIDS folder in which the second of three scans is cut short."""
    root = tmp_path / """Ann's "100%j" $study"""
    for number in (1, 2, 3):
        folder = root / f"bids/sub-0{number}/dwi"
        folder.mkdir(parents=True)
        write_scan(folder, seed=number)
        for ending in ("nii", "b"):
            (folder / f"dwi.{ending}").rename(folder / f"sub-0{number}_dwi.{ending}")
    broken = root / "bids/sub-02/dwi/sub-02_dwi.nii"
    broken.write_bytes(broken.read_bytes()[:1000])
    (root / "bids/participants.tsv").write_text("participant_id\tgroup\nsub-01\tcontrol\nsub-03\tpatient\n")
    return root


@pytest.mark.slow
def test_a_cohort_is_fitted_as_fit_would_and_only_once(blockhead, study):
    out, options = study / "out", [*BOX, "--max-blocks", "2", "--background", "tissue", "--no-predicted"]
    done = attempt(blockhead, "batch", "bids", "-o", "out", *options, cwd=study)
    assert done.returncode == 1 and "error: sub-02: " in done.stderr, done.stderr
    assert statuses(out) == {"sub-01": "done", "sub-02": "failed", "sub-03": "done"}

    scan = study / "bids/sub-03/dwi/sub-03_dwi.nii"
    run(blockhead, "fit", scan, "--grad", scan.with_suffix(".b"), "-o", study / "alone", *options)
    assert contents(study / "alone").keys() == contents(out / "fits/sub-03").keys()
    expected = rows(study / "alone/fascicles.csv")
    gathered = [row for row in rows(out / "results.csv") if row["group"] == "patient"]
    assert expected and [{key: row[key] for key in expected[0]} for row in gathered] == expected
    assert float(gathered[0]["aicc"]) == report(study / "alone")["aicc"]

    # The same files under other names, from a sheet and another working folder.
    earlier = contents(out / "fits/sub-03")
    shutil.copy(scan, study / "copy.nii")
    (study / "list.csv").write_text("Subject;DWI;grad\nsub-03;copy.nii;bids/sub-03/dwi/sub-03_dwi.b\n")
    assert "1 of them earlier" in run(blockhead, "batch", study / "list.csv", "-o", out, *options)
    assert contents(out / "fits/sub-03") == earlier and statuses(out) == {"sub-03": "done"}


def test_ctrl_c_keeps_the_earlier_fit_and_starts_no_other(blockhead, study):
    out = study / "out"
    command = [blockhead, "batch", study / "bids", "-o", out, *BOX, "--participant", "01"]
    run(*command, "--model", "tensor")
    earlier = contents(out / "fits/sub-01")
    endless = [*command, "03", "--model", "mesoft", "--proposals", "1000000", "--threads", "1"]
    with subprocess.Popen(endless, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as process:
        assert any("annealing" in line for line in process.stderr)
        process.send_signal(signal.SIGINT)
        process.stderr.read()
    assert process.returncode == 1 and statuses(out) == {"sub-01": "pending", "sub-03": "pending"}
    assert [path.name for path in (out / "fits").iterdir()] == ["sub-01"]
    assert contents(out / "fits/sub-01") == earlier


def test_without_sbatch_nothing_is_written(blockhead, study, monkeypatch):
    monkeypatch.setenv("PATH", str(study))
    assert "sbatch" in refusal(blockhead, "batch", study / "bids", "-o", study / "out", "--slurm")
    assert not (study / "out").exists()


@pytest.fixture(scope="module")
def slurm():
    if reason := one_node_slurm.absence():
        pytest.skip(reason)
    with one_node_slurm.running() as environment:
        yield environment


@pytest.mark.slow
def test_slurm_gathers_past_failed_and_cancelled_tasks_and_then_fits_the_rest(blockhead, study, slurm):
    out = study / "out"
    command = [blockhead, "batch", study / "bids", "-o", out, *BOX, "--model", "tensor", "--slurm"]
    refused = attempt(*command, "--sbatch", "--partition=absent", env=slurm)
    assert refused.returncode == 1 and "partition" in refused.stderr and not list(out.glob("slurm/*"))

    submitted = run(*command, "--sbatch", "--hold --cpus-per-task 2", "--max-running", "2", env=slurm)
    array, gather = re.findall(r"job (\d+)", submitted)
    assert set(statuses(out).values()) == {"pending"}
    run("scancel", f"{array}_2", env=slurm)
    run("scontrol", "release", f"{array}_0,{array}_1,{gather}", env=slurm)
    one_node_slurm.wait_until(lambda: not run("squeue", "-h", env=slurm), lambda: run("squeue", env=slurm))
    first, broken, cancelled = rows(out / "results.csv")
    assert (first["status"], first["model"], first["fascicle"]) == ("done", "tensor", "")
    assert broken["status"] == "failed" and "sub-02_dwi.nii" in broken["reason"]
    assert cancelled["status"] == "failed" and "cancelled" in cancelled["reason"]
    [log] = out.glob("slurm/*/task-0.log")
    assert "sub-01" in log.read_text() and "with 2 threads" in log.read_text()

    earlier = contents(out / "fits/sub-01")
    assert "1 scan as job" in run(*command, "--wait", "--participant", "01", "03", env=slurm)
    assert statuses(out) == {"sub-01": "done", "sub-03": "done"} and contents(out / "fits/sub-01") == earlier
