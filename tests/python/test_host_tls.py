"""TLS, tokens and logs. Every socket is on 127.0.0.1; other addresses meet only the pure `choose_route`."""

import os

import pytest
from blockhead_client import BadInputError, Client, HostError, TokenError
from blockhead_client.route import choose_route
from host_support import make_certificate, serving
from scenes import AFFINE, SIGMA, bar_signal, noisy, upload

TOKEN = "a-token-of-the-tests-own-0123456789"


@pytest.mark.parametrize("source", ["file", "environment"])
@pytest.mark.slow
def test_a_tls_host_serves_only_those_who_trust_it_and_logs_nothing_of_theirs(blockhead, tmp_path, source):
    certificate, options = make_certificate(tmp_path)
    stranger, _ = make_certificate(tmp_path, "stranger")
    (tmp_path / "token").write_text(TOKEN + "\n")
    options += ["--token-file", tmp_path / "token"] if source == "file" else []
    env = {**os.environ, "BLOCKHEAD_TOKEN": "" if source == "file" else TOKEN}
    env["Logging__LogLevel__Default"] = "Trace"
    with serving(blockhead, "--host", "127.0.0.1", "--exit-with-parent", *options, env=env) as (process, own):
        assert list(own) == ["address"]
        with Client.connect(own["address"], TOKEN, root_certificate=certificate) as client:
            assert upload(client, noisy(bar_signal())).fit(model="tensor", sigma=SIGMA).aicc > 0
            with pytest.raises(BadInputError):
                client.load_fit({"report.json": b"12345.678 " + TOKEN.encode()})
            with pytest.raises(BadInputError):
                client.upload_mask([[[12345.678]]], 0 * AFFINE)
        with pytest.raises(TokenError):
            Client.connect(own["address"], TOKEN + "x", root_certificate=certificate)
        with pytest.raises(HostError, match="trusted certificate"):
            Client.connect(own["address"], TOKEN, root_certificate=stranger)
        with pytest.raises(HostError, match="without TLS"):
            Client.connect(own["address"], TOKEN)

        assert process.communicate(timeout=60) == ("", "")


def test_a_certificate_for_another_name_is_refused(blockhead, tmp_path):
    certificate, options = make_certificate(tmp_path, valid_for="DNS:other.invalid")
    with serving(blockhead, *options) as (_, own), pytest.raises(HostError, match="for that name"):
        Client.connect(**own, root_certificate=certificate)


def test_a_private_host_ignores_the_environments_token(blockhead, monkeypatch):
    monkeypatch.setenv("BLOCKHEAD_TOKEN", TOKEN)
    with Client.start(blockhead) as client:
        assert client._transport._process.token != TOKEN


@pytest.mark.parametrize(
    "host", ["192.0.2.1", "0.0.0.0", "[2001:db8::1]", "[::]", "host.invalid", "127.0.0.1.invalid", "unix"]
)
def test_beyond_loopback_the_client_insists_on_tls(tmp_path, host):
    with pytest.raises(BadInputError, match="unencrypted"):
        choose_route(f"{host}:1", None)
    certificate, _ = make_certificate(tmp_path)
    assert choose_route(f"{host}:1", certificate).roots == certificate.read_bytes()


@pytest.mark.parametrize("address", ["ipv4:127.0.0.1:1,192.0.2.1:1", "dns://192.0.2.1/localhost:1", "::1"])
def test_an_address_is_one_host_and_one_port(address):
    with pytest.raises(BadInputError, match="HOST:PORT"):
        choose_route(address, None)


def test_loopback_needs_no_tls_and_no_name_server():
    targets = [choose_route(f"{host}:1", None).target for host in ("localhost", "127.0.0.1", "[::1]")]
    assert targets == ["127.0.0.1:1", "127.0.0.1:1", "[::1]:1"]


def test_a_bad_root_certificate_never_falls_back_to_the_clear(tmp_path):
    (tmp_path / "empty").touch()
    for name, message in (("absent", "cannot be read"), ("empty", "not a PEM")):
        with pytest.raises(BadInputError, match=message):
            choose_route("127.0.0.1:1", tmp_path / name)
