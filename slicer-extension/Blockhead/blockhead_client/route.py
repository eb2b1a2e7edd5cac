"""How a host may be reached, decided before any socket is opened."""

from __future__ import annotations

import ipaddress
import os
import re
from dataclasses import dataclass
from pathlib import Path

from .errors import BadInputError

# Narrower than gRPC's own targets, which can name a resolver or several machines.
_ADDRESS = re.compile(r"(?P<host>[A-Za-z0-9._-]+|\[[0-9A-Fa-f:.]+\]):(?P<port>[0-9]{1,5})")


@dataclass(frozen=True)
class Route:
    target: str
    roots: bytes | None
    """The PEM certificates that TLS trusts; None for a connection in the clear."""


def choose_route(address: str, root_certificate: str | os.PathLike[str] | None) -> Route:
    parts = _ADDRESS.fullmatch(address)
    if not parts:
        raise BadInputError("A host's address must be HOST:PORT, such as 127.0.0.1:40213.")
    if root_certificate is not None:
        return Route(f"dns:///{address}", _read_roots(Path(root_certificate)))

    # No name server gets a say in where a token goes in the clear.
    host = "127.0.0.1" if parts["host"].lower() == "localhost" else parts["host"]
    if not _is_loopback(host):
        raise BadInputError(
            f"{address} is not a loopback address, so the token and the scans will not be sent there "
            "unencrypted. Give the host's root certificate to use TLS, or use an SSH tunnel."
        )
    return Route(f"{host}:{parts['port']}", None)


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host.strip("[]")).is_loopback
    except ValueError:
        return False


def _read_roots(path: Path) -> bytes:
    try:
        roots = path.read_bytes()
    except OSError as error:
        raise BadInputError(f"{path}: the root certificate cannot be read. {error.strerror}.") from error
    if b"-----BEGIN CERTIFICATE-----" not in roots:
        raise BadInputError(f"{path}: this is not a PEM certificate.")
    return roots
