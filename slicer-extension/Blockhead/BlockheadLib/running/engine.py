"""The engine's life, and the scan that it holds. Nothing here touches the scene, so any thread may call."""

from __future__ import annotations

import os
import shutil
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from ..errors import UserError
from ..inputs.scans import ScanData
from .packages import missing_packages

if TYPE_CHECKING:
    from blockhead_client import Client, Scan

_Result = TypeVar("_Result")
_EXECUTABLE = "blockhead.exe" if os.name == "nt" else "blockhead"
_BUNDLED = Path(__file__).resolve().parents[2] / "engine" / _EXECUTABLE


@dataclass(frozen=True)
class EngineSettings:
    """Which engine to use. These belong to a machine, and are never saved in a scene."""

    executable: str = ""
    """Empty to look at $BLOCKHEAD_ENGINE, then inside the extension, then on PATH."""
    address: str = ""
    """With `token`, a running host to use instead of starting one."""
    token: str = field(default="", repr=False)
    in_process: bool = False
    """Load the engine into Slicer with Python.NET, which needs no socket and no grpcio."""
    root_certificate: str = ""
    """A PEM file to trust, which turns on TLS. An `address` beyond loopback needs it."""

    def find_executable(self) -> str | None:
        """As the client searches, but usable before its packages are installed."""
        chosen = self.executable or os.environ.get("BLOCKHEAD_ENGINE")
        if chosen:
            path = Path(chosen) / _EXECUTABLE if Path(chosen).is_dir() else Path(chosen)
            return str(path) if path.is_file() else None
        return str(_BUNDLED) if _BUNDLED.is_file() else shutil.which("blockhead")

    def missing_packages(self) -> list[str]:
        return missing_packages(self.in_process and not self.address)


class Engine:
    """Connects on demand, and again after a crash, until it is closed."""

    def __init__(self, settings: EngineSettings, environment: Mapping[str, str] | None) -> None:
        self.settings = settings
        self._environment = environment
        self._client: Client | None = None
        self._closed = False
        self._connecting = threading.Lock()
        self._uploading = threading.Lock()
        self._held: tuple[Client, bytes, Scan] | None = None

    @contextmanager
    def session(self) -> Iterator[Client]:
        """A client whose engine has just answered. Its errors leave the block as UserErrors."""
        with self.client_errors():
            yield self._live_client()

    @contextmanager
    def client_errors(self) -> Iterator[None]:
        """Inside, `blockhead_client` can be imported, and its errors become UserErrors."""
        missing = self.settings.missing_packages()
        if missing:
            raise UserError(
                "Blockhead needs Python packages that are not installed. Install them with "
                f"slicer.util.pip_install(\"{' '.join(missing)}\")."
            )
        from blockhead_client import BlockheadError

        try:
            yield
        except BlockheadError as error:
            raise UserError(str(error)) from error

    def with_scan(self, client: Client, data: ScanData, use: Callable[[Scan], _Result]) -> _Result:
        from blockhead_client import NotFoundError

        try:
            return use(self._scan(client, data))
        except NotFoundError:
            # A remote host that was restarted answers as before, but holds nothing.
            self.release_scan()
            return use(self._scan(client, data))

    def _scan(self, client: Client, data: ScanData) -> Scan:
        """The engine's copy, uploaded only if the content differs from the last one's."""
        digest = data.digest()
        with self._uploading:
            held = self._held
            if held and held[:2] == (client, digest):
                return held[2]
            self.release_scan()
            scan = client.upload_scan(data.voxels, data.affine, data.bvals, data.gradients)
            self._held = client, digest, scan
            return scan

    def release_scan(self) -> None:
        held, self._held = self._held, None
        if held:
            from blockhead_client import BlockheadError

            with suppress(BlockheadError):
                held[2].release()

    def close(self) -> None:
        with self._connecting:
            self._closed = True
            if self._client:
                # A remote host outlives its client, and would keep the scan.
                self.release_scan()
                self._client.close()

    def _live_client(self) -> Client:
        from blockhead_client import HostError

        with self._connecting:
            if self._closed:
                raise UserError("The engine was stopped.")
            if self._client:
                with suppress(HostError):
                    self._client.models()
                    return self._client
                self._client.close()
                self._client = None
            self._client = self._connect()
            return self._client

    def _connect(self) -> Client:
        from blockhead_client import Client

        settings = self.settings
        if settings.address:
            roots = settings.root_certificate or None
            return Client.connect(settings.address, settings.token, root_certificate=roots)
        executable = settings.find_executable()
        if executable is None:
            chosen = settings.executable or os.environ.get("BLOCKHEAD_ENGINE")
            cause = f"There is no engine at {chosen}." if chosen else "The Blockhead engine was not found."
            raise UserError(f"{cause} Choose the program named {_EXECUTABLE} in the engine settings.")
        if settings.in_process:
            return Client.in_process(executable)
        return Client.start(executable, env=self._environment)
