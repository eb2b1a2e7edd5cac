"""`blockhead atlas`. Every `get` here has --from, so the published address is never contacted."""

import os
import subprocess
import threading
from contextlib import contextmanager
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest
import small_head
from cli_support import contents, refusal, run

from blockhead_client import BadInputError, Client

LINES = "ICBM152_adult.tt.gz"


class Quiet(SimpleHTTPRequestHandler):
    def log_message(self, *_):
        pass


class CutShort(Quiet):
    def copyfile(self, source, target):
        target.write(source.read(10))


@contextmanager
def mirror(folder, handler=Quiet):
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(handler, directory=folder)) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("BLOCKHEAD_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache"


@pytest.fixture
def get(blockhead, cache):
    return lambda source: [blockhead, "atlas", "get", "hcp1065", "--from", source]


@pytest.fixture
def published(shared):
    folder = shared / "data" / "atlas_hcp1065"
    if not folder.is_dir():
        pytest.skip("The atlas is absent; set BLOCKHEAD_SHARED to the folder that holds data/atlas_hcp1065.")
    return folder


@pytest.fixture
def forged(tmp_path):
    (tmp_path / "forged").mkdir()
    (tmp_path / "forged" / LINES).write_bytes(bytes(1000))
    return tmp_path / "forged"


@pytest.mark.parametrize(
    "handler, path, cause",
    [(Quiet, "", "SHA-256 differs"), (Quiet, "/other", "404"), (CutShort, "", "the download failed")],
)
def test_a_failed_download_says_why_and_leaves_nothing(get, cache, forged, handler, path, cause):
    with mirror(forged, handler) as address:
        done = subprocess.run(get(address + path), capture_output=True, text=True)
    assert done.returncode == 1 and "CC BY-SA 4.0" in done.stdout and "1U54MH091657" in done.stdout
    assert all(part in done.stderr.splitlines()[-1] for part in (LINES, cause, "--atlas DIR"))
    assert not cache.exists()


def test_bad_use_is_refused(blockhead, get, forged):
    assert "ones are: hcp1065" in refusal(blockhead, "atlas", "get", "hcp842", "--from", forged)
    assert "--from must be a folder" in refusal(*get(forged / "absent"))
    assert "See 'blockhead atlas list --help'" in refusal(blockhead, "atlas", "list", "a", "b")
    done = subprocess.run(get(forged), capture_output=True, text=True)
    assert done.returncode == 2 and "SHA-256 differs" in done.stderr


def test_names_are_listed_without_a_download(blockhead, cache, tmp_path):
    state, _, _, *names = run(blockhead, "atlas", "list").splitlines()
    assert "not downloaded" in state and len(names) == 106
    assert any(line.split()[:3] == ["CST_L", "Left", "corticospinal"] for line in names)
    own = run(blockhead, "atlas", "list", small_head.write_atlas(tmp_path / "lab")).splitlines()[1:]
    assert [line.split()[0] for line in own] == small_head.NAMES


def test_a_killed_download_leaves_nothing(get, cache, published):
    reached, killed = threading.Event(), threading.Event()

    class Stalls(Quiet):
        def do_GET(self):
            if not self.path.endswith(".fib.gz"):
                return super().do_GET()
            reached.set()
            killed.wait(60)

    with mirror(published, Stalls) as address, subprocess.Popen(get(address)) as process:
        assert reached.wait(60)
        process.kill()
        killed.set()
    assert not cache.exists()


@pytest.mark.slow
def test_two_at_once_give_one_atlas_to_use_check_and_mend(blockhead, get, cache, published, forged):
    kept = cache / "atlases" / "hcp1065"
    with mirror(published.parent) as address:
        both = [subprocess.Popen(get(f"{address}/{published.name}")) for _ in range(2)]
        assert [process.wait() for process in both] == [0, 0]
    assert os.listdir(kept.parent) == [kept.name] and contents(kept) == contents(published)
    assert f"already in {kept}" in run(*get(forged))

    fit = [blockhead, "fit", "absent.nii", "--model", "bundles", "--bundles", "IFFO_L", "-o", cache / "fit"]
    assert "Did you mean IFOF_L?" in refusal(*fit)
    with Client.start(blockhead) as client, pytest.raises(BadInputError, match="Did you mean IFOF_L"):
        small_head.upload(client).fit("bundles", atlas="hcp1065", bundles="IFFO_L")

    (kept / LINES).write_bytes(b"rot")
    assert "damaged. Mend it with 'blockhead atlas get hcp1065'" in refusal(*fit)
    assert "damaged" in run(blockhead, "atlas", "list").splitlines()[0]
    assert f"now in {kept}" in run(*get(published)) and contents(kept) == contents(published)
