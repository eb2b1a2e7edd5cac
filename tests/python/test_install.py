"""Each way of installing, from a clone of the last commit, ends in a fit outside the checkout."""

import os
import sys
import zipfile
from pathlib import Path
from xml.etree import ElementTree

import pytest
from cli_support import report, run

pytestmark = pytest.mark.slow
ROOT = Path(__file__).resolve().parents[2]
VERSION = ElementTree.parse(ROOT / "Directory.Build.props").findtext(".//Version")
# test.sh's own build runs the analysers and precompiles.
QUICKLY = ["-c", "Release", "-p:RunAnalyzers=false", "-p:PublishReadyToRun=false", "--disable-build-servers"]
OFFLINE = ["--no-index", "--no-build-isolation", "--no-cache-dir", "--disable-pip-version-check"]
CLIENT_FIT = """
import importlib.metadata, sys
import blockhead_client

assert blockhead_client.__file__.startswith(sys.prefix), blockhead_client.__file__
with blockhead_client.Client.start(sys.argv[1]) as client:
    dwi = client.read_scan(sys.argv[2])
    scan = client.upload_scan(dwi.data, dwi.affine, dwi.bvals, dwi.gradients)
    scan.fit(options={"max-blocks": 1}).save("fit")
print(importlib.metadata.version("blockhead-client"))
"""


@pytest.fixture(scope="module")
def clone(tmp_path_factory):
    if not (ROOT / ".git").exists():
        pytest.skip("This copy of the source is not a git repository.")
    folder = tmp_path_factory.mktemp("clone")
    run("git", "clone", "--depth", 1, ROOT.as_uri(), folder)
    return folder


@pytest.fixture(scope="module")
def scan(blockhead, tmp_path_factory):
    folder = tmp_path_factory.mktemp("phantom")
    run(blockhead, "phantom", "single", "-o", folder)
    return folder / "dwi.nii.gz"


@pytest.fixture(scope="module")
def wheel(clone, tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    run(sys.executable, "-m", "pip", "wheel", *OFFLINE, "--no-deps", "-w", folder, clone)
    [built] = folder.iterdir()
    return built


def assert_fitted(folder):
    fitted = report(folder / "fit")
    assert (fitted["blocks"], fitted["blockheadVersion"]) == (1, VERSION) and fitted["aiccGain"] > 0


def assert_fits(engine, scan, folder, **options):
    run(engine, "fit", scan, "--max-blocks", 1, "-o", "fit", cwd=folder, **options)
    assert_fitted(folder)


def test_a_clone_builds_and_fits(clone, scan, tmp_path):
    run("dotnet", "publish", "dotnet/Cli", *QUICKLY, "-o", tmp_path / "engine", cwd=clone)
    assert_fits(tmp_path / "engine/blockhead", scan, tmp_path)


def test_the_dotnet_tool_installs_from_a_folder_and_fits(clone, scan, tmp_path):
    feed, tools = tmp_path / "feed", tmp_path / "tools"
    run("dotnet", "pack", "dotnet/Cli", *QUICKLY, "-o", feed, cwd=clone)
    assert [path.name for path in feed.iterdir()] == [f"Blockhead.{VERSION}.nupkg"]

    # An empty cache, so that no earlier package of this version stands in.
    fresh = {**os.environ, "NUGET_PACKAGES": str(tmp_path / "cache")}
    run("dotnet", "tool", "install", "Blockhead", "--source", feed, "--tool-path", tools, cwd=feed, env=fresh)
    assert_fits(tools / "blockhead", scan, tmp_path)
    for notice in ("ILGPU/LICENSE.txt", "Google.Protobuf/package.xml", "BSD-3-Clause.txt"):
        assert list(tools.rglob(f"licences/{notice}"))


def test_the_self_contained_build_fits_with_its_own_runtime(clone, scan, tmp_path):
    engine, trace = tmp_path / "engine", tmp_path / "host.log"
    run("dotnet", "publish", "dotnet/Cli", *QUICKLY, "--self-contained", "-o", engine, cwd=clone)
    bare = {"DOTNET_HOST_TRACE": "1", "DOTNET_HOST_TRACEFILE": str(trace)}
    assert_fits(engine / "blockhead", scan, tmp_path, env=bare)
    assert f"CoreCLR path = '{engine}/" in trace.read_text()


def test_the_wheel_holds_the_whole_client_with_its_types_and_nothing_else(wheel, clone):
    assert wheel.name == f"blockhead_client-{VERSION}-py3-none-any.whl"
    source = run("git", "ls-files", "blockhead_client", cwd=clone / "slicer-extension/Blockhead").split()
    with zipfile.ZipFile(wheel) as archive:
        assert {name for name in archive.namelist() if ".dist-info/" not in name} == set(source)
    assert {"blockhead_client/py.typed", "blockhead_client/v1/blocks_pb2.pyi"} < set(source)


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_pip_installs_a_client_that_fits(source, wheel, blockhead, scan, tmp_path):
    # pip and the client's dependencies come from the system.
    run(sys.executable, "-m", "venv", "--system-site-packages", "--without-pip", tmp_path / "venv")
    python = [tmp_path / "venv/bin/python", "-I"]
    run(*python, "-m", "pip", "install", *OFFLINE, wheel if source == "wheel" else f"git+{ROOT.as_uri()}")
    assert run(*python, "-c", CLIENT_FIT, blockhead, scan, cwd=tmp_path).strip() == VERSION
    assert_fitted(tmp_path)
