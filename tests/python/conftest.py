import os
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
sys.path.insert(0, str(ROOT / "slicer-extension" / "Blockhead"))


@pytest.fixture(scope="session")
def blockhead():
    """The built executable: $BLOCKHEAD_ENGINE, or else the one that test.sh publishes."""
    path = Path(os.environ.get("BLOCKHEAD_ENGINE") or ROOT / "artifacts" / "engine" / "blockhead")
    if not path.is_file():
        pytest.fail(f"{path} is absent; run ./test.sh, or set BLOCKHEAD_ENGINE.", pytrace=False)
    return path.resolve()


@pytest.fixture(scope="session")
def shared():
    """The folder that holds data/ and reference/: $BLOCKHEAD_SHARED, or else ../shared."""
    path = Path(os.environ.get("BLOCKHEAD_SHARED") or ROOT.parent / "shared")
    if not (path / "data").is_dir():
        pytest.skip("The public scans are absent; set BLOCKHEAD_SHARED to the folder that holds data/.")
    return path.resolve()


@pytest.fixture(scope="session")
def client(blockhead):
    """A client of one real host process, for the tests that leave it running."""
    from blockhead_client import Client

    with Client.start(blockhead) as started:
        yield started
