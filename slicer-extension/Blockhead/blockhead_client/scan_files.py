"""Gathers the files that a scan may need. The engine decides which of them count, and what they mean."""

from __future__ import annotations

import os
import posixpath
import re
from collections.abc import Iterator, Mapping
from itertools import chain
from pathlib import Path

from .errors import BadInputError
from .files import encode_files
from .v1 import engine_service_pb2 as service

_TABLE_ENDINGS = (".bval", ".bvals", ".bvec", ".bvecs", ".b", ".eddy_rotated_bvecs")
_FOLDER_TABLES = ("bvals", "bval", "bvals.txt", "bvecs", "bvec", "bvecs.txt")
_OTHER_HALF = {".hdr": (".img", ".img.gz", ".IMG"), ".img": (".hdr", ".hdr.gz", ".HDR")}
_END_OF_NRRD_HEADER = re.compile(rb"\n\r?\n")
_NRRD_DATA_FILE = re.compile(rb"^data ?file:(?!=)(.*)$", re.IGNORECASE | re.MULTILINE)


def encode_scan_files(
    converted: Mapping[str, bytes], **paths: str | os.PathLike[str] | None
) -> Iterator[service.ReadScanRequest]:
    """`paths` are the fields of ScanFileNames. Files go by their paths, so that messages name them.

    `converted` has the files of a scan that is not on the disk, or else is empty.
    """
    names = {role: Path(path).as_posix() for role, path in paths.items() if path is not None}
    files = {name: read_file(name) for name in names.values() if name not in converted} | dict(converted)
    for name in [] if converted else _companions(names["scan"], files[names["scan"]]):
        if name not in files:
            files[name] = read_file(name)
    pieces = (service.ReadScanRequest(file=piece) for piece in encode_files(files))
    return chain([service.ReadScanRequest(names=service.ScanFileNames(**names))], pieces)


def _companions(scan: str, content: bytes) -> Iterator[str]:
    stem, extension = posixpath.splitext(scan[:-3] if scan.lower().endswith(".gz") else scan)
    folder, own = posixpath.split(stem)
    tables = {*_FOLDER_TABLES, *(own.lower() + end for end in _TABLE_ENDINGS)}
    choices = [[posixpath.join(folder, name)] for name in _names_in(folder) if name.lower() in tables]
    choices += [[stem + end] for end in _TABLE_ENDINGS]
    choices.append([stem + end for end in _OTHER_HALF.get(extension.lower(), ())])
    if content.startswith(b"NRRD"):
        end = _END_OF_NRRD_HEADER.search(content)
        if line := _NRRD_DATA_FILE.search(content, 0, end.start() if end else len(content)):
            choices.append([posixpath.join(posixpath.dirname(scan), os.fsdecode(line[1].strip()))])
    for names in choices:
        yield from [name for name in names if os.path.isfile(name)][:1]


def _names_in(folder: str) -> list[str]:
    """A folder may allow its files to be read, but not listed."""
    try:
        return sorted(os.listdir(folder or "."))
    except OSError:
        return []


def read_file(name: str) -> bytes:
    try:
        return Path(name).read_bytes()
    except OSError as error:
        raise BadInputError(f"{name}: the file cannot be read. {error.strerror}.") from error
