"""The file that keeps the finished parts of a long piece of work. docs/formats.md describes it."""

from __future__ import annotations

import hashlib
import json
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TypeAlias

from preimage.errors import PreimageError
from preimage.runtime.budget import Clock
from preimage.text.files import read_text, write_file
from preimage.text.overwriting import CHECKPOINT, CHECKPOINT_FORMAT, check_replaceable

_FIELDS = {1: "counts", 2: "search"}  # each version holds one kind of work
_SAVING_SHARE = 0.05  # the largest share of the running time that saving may take

OptionalPath: TypeAlias = str | os.PathLike[str] | None


def _digest(content: object) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()


class CheckpointFile:
    """The file that saves a computation's progress.

    With no path, nothing is saved. `subject` names, for an error message, what can make the file's question differ from
    the question asked.
    """

    def __init__(self, path: OptionalPath, version: int, question: object, subject: str) -> None:
        self._path = None if path is None else Path(path)
        self._version, self._question, self._subject = version, question, subject

    def load(self) -> object:
        """Return what was saved, or None if there is no file yet."""
        path = self._path
        if path is None or not path.exists():
            return None
        check_replaceable(path, CHECKPOINT)
        try:
            content = json.loads(read_text(path))
        except (ValueError, RecursionError):
            content = None
        if not isinstance(content, dict) or content.get("format") != CHECKPOINT_FORMAT:
            raise PreimageError(f"{path} is not a checkpoint, and is left as it is: name another file")
        if content.get("version") not in list(_FIELDS):
            raise PreimageError(f"{path} is a checkpoint from a later release: upgrade preimage")
        if content.pop("sha256", None) != _digest(content):
            raise PreimageError(f"the checkpoint {path} was altered or damaged: name another file")
        if (content["version"], content["question"]) != (self._version, self._question):
            raise PreimageError(f"{path} is the checkpoint of another {self._subject}: name another file")
        return content[_FIELDS[self._version]]

    @contextmanager
    def keeping(self, progress: Callable[[], object]) -> Iterator[Callable[[], None]]:
        """Yield a function to call after each part, which saves `progress()` if a save is due.

        Leaving the context always saves, even after an error.
        """
        due = 0.0

        def save_if_due() -> None:
            nonlocal due
            if self._path is not None and (begun := Clock.now()) >= due:
                self.save(progress())
                due = begun + (Clock.now() - begun) / _SAVING_SHARE

        try:
            yield save_if_due
        finally:
            if self._path is not None:
                self.save(progress())

    def save(self, progress: object) -> None:
        if self._path is not None:
            content = {"format": CHECKPOINT_FORMAT, "version": self._version, "question": self._question}
            content[_FIELDS[self._version]] = progress
            write_file(self._path, json.dumps({**content, "sha256": _digest(content)}) + "\n", CHECKPOINT)
