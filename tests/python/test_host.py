"""The host as a process on a socket."""

import json
import os
import signal
import socket
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import blockhead_client
import grpc
import pytest
from blockhead_client import CancelledError, Client, HostError, TokenError
from blockhead_client.grpc_transport import GrpcTransport
from blockhead_client.v1 import engine_service_pb2 as service
from client_support import status_of, wait_until
from host_support import serving
from scenes import SIGMA, upload_thicket

PACKAGE = Path(blockhead_client.__file__).parent
SERVICE = service.DESCRIPTOR.services_by_name["EngineService"]


@pytest.fixture(scope="module")
def host(blockhead):
    with serving(blockhead, "--exit-with-parent") as (_, announcement):
        yield announcement


@pytest.fixture(scope="module")
def transport(host):
    with closing(GrpcTransport(**host)) as opened:
        yield opened


def raw_call(host, path, *requests, metadata=()):
    with grpc.insecure_channel(host["address"], [("grpc.enable_http_proxy", 0)]) as channel:
        return list(channel.stream_stream(path)(iter(requests), metadata=metadata, timeout=60))


def run_python(code, *arguments):
    environment = {**os.environ, "PYTHONPATH": str(PACKAGE.parent)}
    command = [sys.executable, "-c", code, *arguments]
    return subprocess.run(command, env=environment, capture_output=True, encoding="utf-8", timeout=120)


def test_every_method_refuses_a_missing_or_wrong_token(host):
    token = host["token"]
    wrong = [f"Bearer {token[:-1]}x", f"Bearer {token[:-1]}", f"Bearer {token}0", "Bearer", token]
    for method in SERVICE.methods:
        for metadata in ([], *([("authorization", text)] for text in wrong)):
            with pytest.raises(grpc.RpcError) as refusal:
                raw_call(host, f"/{SERVICE.full_name}/{method.name}", b"", metadata=metadata)
            assert refusal.value.code() == grpc.StatusCode.UNAUTHENTICATED, method.name
    with pytest.raises(TokenError, match="token"):
        Client.connect(host["address"], "wrong")


def test_health_and_reflection_need_no_token(host):
    name = SERVICE.full_name.encode()
    is_serving, list_services = b"\x08\x01", b"\x3a\x00"
    for request in (b"", b"\x0a" + bytes([len(name)]) + name):
        assert raw_call(host, "/grpc.health.v1.Health/Check", request) == [is_serving]
    (listed,) = raw_call(host, "/grpc.reflection.v1.ServerReflection/ServerReflectionInfo", list_services)
    assert name in listed


@pytest.mark.parametrize("ending", ["input closes", signal.SIGTERM, signal.SIGINT])
@pytest.mark.slow
def test_the_host_ends_quietly_in_mid_fit(blockhead, host, ending):
    with serving(blockhead, "--exit-with-parent") as (process, own), Client.connect(**own) as client:
        job = upload_thicket(client).start_fit(sigma=SIGMA)
        process.stdin.close() if ending == "input closes" else process.send_signal(ending)

        assert process.wait(60) == 0
        assert process.stdout.read() == process.stderr.read() == ""
        assert own["token"] != host["token"]
        with pytest.raises((HostError, CancelledError)):
            job.result()


def test_without_the_option_the_host_outlives_its_input(blockhead):
    with serving(blockhead) as (process, own):
        process.stdin.close()
        with pytest.raises(subprocess.TimeoutExpired):
            process.wait(1)
        Client.connect(**own).close()


@pytest.mark.skipif(sys.platform != "linux", reason="Reads /proc.")
def test_the_host_exits_when_its_parent_is_killed(blockhead):
    parent = run_python(
        "import os, sys, blockhead_client\n"
        "client = blockhead_client.Client.start(sys.argv[1])\n"
        "print(client._transport._process._process.pid, flush=True)\n"
        "os.kill(os.getpid(), 9)",
        blockhead,
    )
    assert parent.returncode == -signal.SIGKILL
    # An orphan that nobody has reaped still has its folder, but no executable.
    wait_until(lambda: not os.path.exists(f"/proc/{int(parent.stdout)}/exe"))


@pytest.mark.slow
def test_a_vanished_clients_fit_stops_and_is_dropped(host, transport):
    with Client.connect(**host) as client:
        job = upload_thicket(client).start_fit(sigma=SIGMA)
        assert status_of(transport, "GetFit", {"fit_id": job._id}) == "FAILED_PRECONDITION"
    with pytest.raises(CancelledError, match="closed"):
        job.result()
    wait_until(lambda: status_of(transport, "GetFit", {"fit_id": job._id}) == "NOT_FOUND")


def test_ambient_settings_and_proxies_are_ignored(blockhead, tmp_path, monkeypatch):
    # Whoever heeded these would fail, since the port is taken and refuses connections.
    with socket.socket() as taken:
        taken.bind(("127.0.0.1", 0))
        url = f"http://127.0.0.1:{taken.getsockname()[1]}"
        settings = {"Kestrel": {"Endpoints": {"A": {"Url": url}}}}
        (tmp_path / "appsettings.json").write_text(json.dumps(settings))
        for name in ("ASPNETCORE_URLS", "DOTNET_URLS", "Kestrel__Endpoints__B__Url", "grpc_proxy"):
            monkeypatch.setenv(name, url)
        monkeypatch.setenv("ASPNETCORE_PREFERHOSTINGURLS", "true")
        monkeypatch.setenv("no_grpc_proxy", "")
        with serving(blockhead, cwd=tmp_path) as (_, own), Client.connect(**own) as client:
            assert own["address"].startswith("127.0.0.1:") and own["address"] not in url
            assert client.models()


def test_a_port_in_use_is_one_message(blockhead, host):
    port = host["address"].split(":")[1]
    second = subprocess.run(
        [blockhead, "serve", "--port", port], capture_output=True, encoding="utf-8", timeout=60
    )
    assert second.returncode == 2
    assert f"port {port}" in second.stderr and second.stderr.count("\n") == 1


def test_a_crash_is_explained(blockhead):
    with Client.start(blockhead) as client:
        client._transport._process._process.kill()
        with pytest.raises(HostError, match="ended with status -9"):
            client.models()


@pytest.mark.parametrize(
    "script, message",
    [
        (None, "cannot be run"),
        ("echo no runtime >&2; exit 3", "status 3. no runtime"),
        ("exec sleep 60", "not ready after 1 s"),
    ],
)
def test_an_engine_that_does_not_start_is_explained(tmp_path, script, message):
    engine = tmp_path / "engine"
    if script:
        engine.write_text(f"#!/bin/sh\n{script}\n")
        engine.chmod(0o755)
    with pytest.raises(HostError, match=message):
        Client.start(engine, timeout=1)


def test_a_message_over_the_limit_is_refused(transport):
    request = {"image": {"chunk": {"data": bytes(5 << 20)}}}
    assert status_of(transport, "UploadMask", request) == "RESOURCE_EXHAUSTED"


def test_bytes_that_are_no_message_are_refused(host):
    metadata = [("authorization", f"Bearer {host['token']}")]
    for method in ("UploadScan", "UploadMask", "ReadScan", "LoadFit", "Render", "Fit"):
        with pytest.raises(grpc.RpcError) as refusal:
            raw_call(host, f"/{SERVICE.full_name}/{method}", b"\x0a\x7f", metadata=metadata)
        assert refusal.value.code() == grpc.StatusCode.INVALID_ARGUMENT, method


def test_importing_the_client_needs_no_grpc():
    imported = run_python("import sys, blockhead_client; print('grpc' in sys.modules)")
    assert imported.stdout == "False\n", imported.stderr


def test_the_committed_stubs_are_current(tmp_path):
    script = PACKAGE.parents[2] / "protos" / "generate-python.sh"
    generated = subprocess.run([script, tmp_path], capture_output=True, encoding="utf-8")
    if "come from protoc 3.21" in generated.stderr:
        pytest.skip(generated.stderr.strip())
    assert generated.returncode == 0, generated.stderr

    def contents(folder):
        return {path.name: path.read_text() for path in folder.iterdir() if path.is_file()}

    assert contents(PACKAGE / "v1") == contents(tmp_path), "Run protos/generate-python.sh."
