"""A fit's files: to and from streams of pieces, and to and from a folder."""

from __future__ import annotations

import json
import shutil
import uuid
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path, PureWindowsPath

from .errors import BadInputError, HostError
from .transport import CHUNK_BYTES
from .v1 import fitting_pb2, imaging_pb2


def encode_files(files: Mapping[str, bytes]) -> Iterator[fitting_pb2.FilePiece]:
    for name, data in files.items():
        yield fitting_pb2.FilePiece(header=fitting_pb2.FileHeader(name=name, size=len(data)))
        for offset in range(0, len(data), CHUNK_BYTES):
            chunk = imaging_pb2.Chunk(offset=offset, data=data[offset : offset + CHUNK_BYTES])
            yield fitting_pb2.FilePiece(chunk=chunk)


def decode_files(pieces: Iterable[fitting_pb2.FilePiece]) -> dict[str, bytes]:
    files: dict[str, list[bytes]] = {}
    for piece in pieces:
        if piece.HasField("header"):
            chunks = files[piece.header.name] = []
        else:
            chunks.append(piece.chunk.data)
    return {name: b"".join(chunks) for name, chunks in files.items()}


def read_folder(folder: Path) -> dict[str, bytes]:
    if not (folder / "report.json").is_file():
        raise BadInputError(f"{folder} is not a fit's folder: it has no report.json.")
    names = {path.name for path in folder.iterdir()} | _listed_files(folder)
    return {name: (folder / name).read_bytes() for name in sorted(names) if (folder / name).is_file()}


def write_folder(folder: Path, files: Mapping[str, bytes]) -> None:
    """The folder appears whole or not at all."""
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise BadInputError(f"{folder} already exists. Choose a new or empty folder.")
    folder = folder.resolve()
    partial = folder.with_name(f".{folder.name}.{uuid.uuid4().hex[:8]}.partial")
    partial.mkdir(parents=True)
    try:
        for name, data in files.items():
            if not _stays_inside(name):
                raise HostError(f"The host sent a file named {name!r}, which would lie outside the folder.")
            (partial / name).parent.mkdir(parents=True, exist_ok=True)
            (partial / name).write_bytes(data)
        if folder.exists():
            folder.rmdir()
        partial.rename(folder)
    finally:
        shutil.rmtree(partial, ignore_errors=True)


def _listed_files(folder: Path) -> set[str]:
    """Only the report tells a fit's subfolders from the user's. If it is damaged, the engine says so."""
    try:
        return set(filter(_stays_inside, json.loads((folder / "report.json").read_bytes())["files"]))
    except (ValueError, KeyError, TypeError, AttributeError):
        return set()


def _stays_inside(name: str) -> bool:
    """By the rules of Windows, which has more ways out."""
    return all(part not in ("", "..") and PureWindowsPath(part).name == part for part in name.split("/"))
