"""What the tests of the command line share."""

import json
import subprocess

import nibabel as nib
import numpy as np


def run(*command, **options):
    done = subprocess.run([str(word) for word in command], capture_output=True, encoding="utf-8", **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


def refusal(*command):
    """The one line that bad input gets."""
    done = subprocess.run([str(word) for word in command], capture_output=True, encoding="utf-8")
    assert (done.returncode, done.stdout) == (2, ""), done.stderr
    [message] = done.stderr.splitlines()
    return message


def report(folder):
    return json.loads((folder / "report.json").read_text())


def voxels(path):
    return np.asarray(nib.load(path).dataobj)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}
