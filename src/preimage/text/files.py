"""Reading text files as people save them, and writing files atomically."""

from __future__ import annotations

import contextlib
import json
import os
import sys
import uuid
from collections.abc import Iterable
from pathlib import Path

from preimage.errors import PreimageError
from preimage.text.overwriting import check_replaceable

MAX_FILE_BYTES = 64 << 20

_NOT_TEXT = {
    b"PK\x03\x04": "a zip file or a spreadsheet: save it as CSV",
    b"\xd0\xcf\x11\xe0": "a spreadsheet: save it as CSV",
    b"\x1f\x8b": "compressed: unpack it first",
    b"%PDF": "a PDF, not text",
    b"{\\rtf": "rich text: save it as plain text",
    b"SQLite format": "a database, not text",
}
_PLAIN = str.maketrans(
    {"\r": "\n", "\ufeff": "", "\u200b": "", "\x1a": "", "\N{MINUS SIGN}": "-", "\N{NO-BREAK SPACE}": " "}
)


def source_name(path: str | os.PathLike[str]) -> str:
    return "standard input" if path == "-" else str(path)


def read_text(path: str | os.PathLike[str], limit: int = MAX_FILE_BYTES) -> str:
    """Return the text of a file, or of standard input for "-". It is UTF-8, UTF-16 or UTF-32, with any line ends."""
    if not (name := source_name(path)):
        raise PreimageError("the name of the file is empty")
    try:
        with contextlib.nullcontext(sys.stdin.buffer) if path == "-" else open(path, "rb") as stream:
            data = stream.read(limit + 1)
    except OSError as error:
        raise PreimageError(f"cannot read {name}: {error.strerror}") from None
    if len(data) > limit:
        raise PreimageError(f"{name} is past the limit of {limit >> 20} MiB")
    for start, kind in _NOT_TEXT.items():
        if data.startswith(start):
            raise PreimageError(f"{name} is {kind}")
    text = data.decode(json.detect_encoding(data), "replace")
    if "\0" in text:
        raise PreimageError(f"{name} is not text: it holds zero bytes")
    return text.replace("\r\n", "\n").translate(_PLAIN)


def _write(path: Path, pieces: Iterable[str | bytes]) -> None:
    with path.open("wb") as stream:
        stream.writelines(piece.encode() if isinstance(piece, str) else piece for piece in pieces)


def write_file(
    path: str | os.PathLike[str], content: str | bytes | Iterable[str | bytes], kind: str | None = None
) -> None:
    """Replace a file atomically, so that a failure leaves the old file intact. `kind` is as in `check_replaceable`.

    Content that comes in pieces is written piece by piece, and never joined in memory.
    """
    check_replaceable(path, kind)
    pieces = [content] if isinstance(content, str | bytes) else content
    target = Path(path)
    try:
        if target.exists() and not target.is_file():  # a pipe or a device cannot be replaced
            _write(target, pieces)
            return
        target = target.resolve()
        draft = target.with_name(f".{target.name}.{uuid.uuid4().hex[:12]}.tmp")
        try:
            _write(draft, pieces)
            draft.replace(target)
        finally:
            with contextlib.suppress(OSError):
                draft.unlink()
    except OSError as error:
        raise PreimageError(f"cannot write {path}: {error.strerror}") from None
