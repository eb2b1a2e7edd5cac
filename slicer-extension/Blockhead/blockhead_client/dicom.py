"""Runs dcm2niix on this machine, so that no DICOM file travels. The engine chooses the series."""

from __future__ import annotations

import os
import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

from .errors import BadInputError
from .transport import Transport, response
from .v1 import engine_service_pb2 as service

_DEEPEST = 9
"""As deep as dcm2niix can go."""
_PREAMBLE_BYTES = 128
_LONGEST_LOG = 1 << 16


def is_dicom(path: str | os.PathLike[str]) -> bool:
    """Any folder is taken to be."""
    return os.path.isdir(path) or _is_dicom_file(Path(path))


def convert(
    transport: Transport, path: Path, series: str | None, has_table: bool
) -> tuple[str, dict[str, bytes], list[str]]:
    """The name of the chosen series' image, its files by their names, and any warnings."""
    name = path.as_posix()
    if path.is_dir() and not any(map(_is_dicom_file, _files_under(path, _DEEPEST))):
        raise BadInputError(
            f"{name}: this folder holds no DICOM files. "
            "Unpack any archives in it, or give the scan's own file."
        )
    with tempfile.TemporaryDirectory(prefix="blockhead-dicom-") as output:
        is_member = path.is_file() and path.name.upper() != "DICOMDIR"
        if is_member:
            _run(name, output, "-s", "y", "-b", "o", "-f", "s%j/given", str(path.absolute()))
        folder = (path if path.is_dir() else path.parent).absolute()
        depth = 0 if is_member else _DEEPEST
        status, log = _run(name, output, "-d", str(depth), "-b", "y", "-f", "s%j/%s", str(folder))
        made = {file.relative_to(output).as_posix(): file for file in Path(output).glob("*/*")}
        request = service.ChooseSeriesRequest(
            name=name,
            series=series,
            has_table=has_table,
            exit_status=status,
            log=log[-_LONGEST_LOG:] if status else "",
            files={key: b"" if file.suffix == ".nii" else file.read_bytes() for key, file in made.items()},
        )
        chosen = response(transport, "ChooseSeries", [request])
        files = {
            chosen.shown_stem + ending: made[chosen.stem + ending].read_bytes()
            for ending in (".nii", ".bval", ".bvec")
            if chosen.stem + ending in made
        }
    return chosen.shown_stem + ".nii", files, list(chosen.warnings)


def _run(name: str, output: str, *arguments: str) -> tuple[int, str]:
    program = shutil.which("dcm2niix")
    if program is None:
        raise BadInputError(
            f"{name}: reading DICOM needs dcm2niix, which is not on the PATH. Get it with "
            "'apt install dcm2niix', 'brew install dcm2niix' or 'conda install -c conda-forge dcm2niix', "
            "or from https://github.com/rordenlab/dcm2niix/releases."
        )
    # "-g i" ignores the user's saved defaults, which could crop, rescale or compress.
    command = [program, "-g", "i", "-ba", "y", "-z", "n", "-o", output, *arguments]
    try:
        done = subprocess.run(command, capture_output=True, encoding="utf-8", errors="replace")
    except OSError as error:
        raise BadInputError(f"{name}: {program} cannot be run. {error.strerror}.") from error
    return done.returncode, done.stdout + done.stderr


def _files_under(folder: Path, depth: int) -> Iterator[Path]:
    _, folders, files = next(os.walk(folder), ("", list[str](), list[str]()))
    yield from (folder / name for name in files)
    for name in folders if depth else []:
        yield from _files_under(folder / name, depth - 1)


def _is_dicom_file(path: Path) -> bool:
    """An old file has no preamble, and begins with a tag of group 8. So may the samples of a NIfTI pair."""
    try:
        if not path.is_file():
            return False
        with path.open("rb") as file:
            preamble, mark = file.read(_PREAMBLE_BYTES), file.read(4)
    except OSError:
        return False
    is_old = (preamble[:2], preamble[3:4]) == (b"\x08\0", b"\0") and path.suffix.lower() != ".img"
    return mark == b"DICM" or is_old
