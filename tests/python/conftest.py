import os
import signal
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
sys.path.insert(0, str(ROOT / "slicer-extension" / "Blockhead"))

# A shell starts a background job with Ctrl-C ignored, and every engine that a test starts would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)


def pytest_addoption(parser):
    parser.addoption("--in-process", action="store_true", help="Load the engine with Python.NET.")


def pytest_configure(config):
    # No test may find the user's own atlases. Nothing is ever written here.
    os.environ["BLOCKHEAD_CACHE"] = str(ROOT / "artifacts" / "no-cache")
    if config.getoption("--in-process"):
        sys.modules["grpc"] = None  # Importing it now fails.


@pytest.fixture(scope="session")
def blockhead():
    """The built executable: $BLOCKHEAD_ENGINE, or else the one that test.sh publishes."""
    path = Path(os.environ.get("BLOCKHEAD_ENGINE") or ROOT / "artifacts" / "engine" / "blockhead")
    if not path.is_file():
        pytest.fail(f"{path} is absent; run ./test.sh, or set BLOCKHEAD_ENGINE.", pytrace=False)
    return path.resolve()


@pytest.fixture(scope="session")
def toy_engine():
    """The executable with one more model, "toy", which has tables, surfaces and lines but no blocks."""
    path = ROOT / "tests" / "ToyEngine" / "bin" / "Release" / "net10.0" / "ToyEngine"
    if not path.is_file():
        pytest.fail(f"{path} is absent; run ./test.sh, or build the solution.", pytrace=False)
    return path


@pytest.fixture(scope="session")
def shared():
    """The folder that holds data/ and reference/: $BLOCKHEAD_SHARED, or else ../shared."""
    path = Path(os.environ.get("BLOCKHEAD_SHARED") or ROOT.parent / "shared")
    if not (path / "data").is_dir():
        pytest.skip("The public scans are absent; set BLOCKHEAD_SHARED to the folder that holds data/.")
    return path.resolve()


@pytest.fixture(scope="session")
def open_client(pytestconfig):
    """Makes a client with a real engine of its own, over this run's transport."""
    from blockhead_client import Client

    return Client.in_process if pytestconfig.getoption("--in-process") else Client.start


@pytest.fixture(scope="session")
def client(open_client, blockhead):
    """One client, for the tests that leave it open."""
    with open_client(blockhead) as started:
        yield started
