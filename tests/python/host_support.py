"""Hosts on 127.0.0.1, for the tests that need one of their own."""

import json
import subprocess
from contextlib import contextmanager


@contextmanager
def serving(blockhead, *options, **popen):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([blockhead, "serve", *options], encoding="utf-8", **pipes, **popen) as process:
        try:
            yield process, json.loads(process.stdout.readline())
        finally:
            process.kill()


def make_certificate(folder, name="host", valid_for="IP:127.0.0.1"):
    """A self-signed certificate, and the options that make a host serve with it."""
    certificate, key = folder / f"{name}.pem", folder / f"{name}.key"
    command = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2".split()
    command += ["-subj", f"/CN={name}", "-addext", f"subjectAltName={valid_for}"]
    subprocess.run([*command, "-out", certificate, "-keyout", key], check=True, capture_output=True)
    return certificate, ["--tls-cert", certificate, "--tls-key", key]
