"""Starts and ends `blockhead serve`."""

from __future__ import annotations

import json
import os
import subprocess
import tempfile
import threading
from collections.abc import Mapping
from contextlib import suppress

from .engine_search import find_engine
from .errors import HostError

_EXIT_SECONDS = 5
_LOG_TAIL_BYTES = 2000


class HostProcess:
    """A host that lives until it is closed or this process ends, however it ends. Nothing in it expires."""

    def __init__(
        self, executable: str | os.PathLike[str] | None, env: Mapping[str, str] | None, timeout: float
    ) -> None:
        executable = find_engine(executable)

        # A private host makes its own token, and does not share that of a host for other machines.
        env = {k: v for k, v in (os.environ if env is None else env).items() if k != "BLOCKHEAD_TOKEN"}

        # A file, because a pipe that nobody drains would stall the host.
        self._log = tempfile.TemporaryFile()
        try:
            self._process = subprocess.Popen(
                [os.fspath(executable), "serve", "--exit-with-parent", "--idle-seconds", "0"],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=self._log,
                env=env,
                # Ctrl-C in a Python console interrupts a call, and must leave the host running.
                start_new_session=True,
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
        except OSError as error:
            self._log.close()
            raise HostError(f"The engine {executable} cannot be run: {error.strerror}.") from error

        try:
            self.address, self.token = self._read_announcement(executable, timeout)
        except BaseException:
            self.close()
            raise

    def ending(self) -> str | None:
        """How the host ended, in words, or None if it is running."""
        # A dying host's socket closes a moment before its exit status can be read.
        with suppress(subprocess.TimeoutExpired):
            status = self._process.wait(1)
            self._log.seek(max(0, self._log.seek(0, os.SEEK_END) - _LOG_TAIL_BYTES))
            log = self._log.read().decode(errors="replace")
            return f"The engine ended with status {status}. {log}".strip()
        return None

    def close(self) -> None:
        for pipe in (self._process.stdin, self._process.stdout):
            if pipe:
                pipe.close()
        try:
            self._process.wait(_EXIT_SECONDS)
        except subprocess.TimeoutExpired:
            self._process.kill()
            self._process.wait()
        self._log.close()

    def _read_announcement(self, executable: str | os.PathLike[str], timeout: float) -> tuple[str, str]:
        assert self._process.stdout
        watchdog = threading.Timer(timeout, self._process.kill)
        watchdog.start()
        try:
            announcement = json.loads(self._process.stdout.readline())
            return announcement["address"], announcement["token"]
        except (ValueError, KeyError, TypeError):
            cause = self.ending() or "It printed something other than an address."
            if watchdog.finished.is_set():
                cause = f"It was not ready after {timeout:g} s."
            raise HostError(f"{executable} did not start a Blockhead host. {cause}") from None
        finally:
            watchdog.cancel()
