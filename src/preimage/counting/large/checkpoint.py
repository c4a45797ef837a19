"""The file that keeps the finished parts of split counts. docs/formats.md describes it."""

from __future__ import annotations

import hashlib
import json
import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TypeAlias

from preimage.errors import PreimageError
from preimage.rules.block import Block
from preimage.rules.measure import Weights
from preimage.rules.rule import Rule
from preimage.text.files import read_text, write_file

FORMAT, VERSION = "preimage-checkpoint", 1

Cuts: TypeAlias = tuple[tuple[int, ...], ...]  # each (depth, place, cell)


@dataclass
class Progress:
    """One count: `total` sums its `finished` parts, and the `pending` parts make up the rest."""

    mirrored: bool
    pending: list[Cuts]
    finished: int = 0
    total: int = 0


def _digest(content: object) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()


class Checkpoint:
    """The progress of each split count of one question, by number of steps. With no path, memory only."""

    def __init__(
        self, path: str | os.PathLike[str] | None, rule: Rule, blocks: Sequence[Block], weights: Weights
    ) -> None:
        self.counts: dict[int, Progress] = {}
        self._path = None if path is None else Path(path)
        if self._path is None:
            return
        self._question = {
            "rule": str(rule),
            "blocks": [str(block) for block in blocks],
            "weights": [hex(weight) for weight in weights],
        }
        if self._path.exists():
            self._load(self._path)
        else:
            self.save()

    def _load(self, path: Path) -> None:
        try:
            content = json.loads(read_text(path))
        except (ValueError, RecursionError):
            content = None
        if not isinstance(content, dict) or content.get("format") != FORMAT:
            raise PreimageError(f"{path} is not a checkpoint, and is left as it is: name another file")
        if content.get("version") != VERSION:
            raise PreimageError(f"{path} is a checkpoint from a later release: upgrade preimage")
        if content.pop("sha256", None) != _digest(content):
            raise PreimageError(f"the checkpoint {path} was altered or damaged: name another file")
        if content["question"] != self._question:
            raise PreimageError(f"{path} is the checkpoint of another rule, block or p: name another file")
        for steps, saved in content["counts"].items():
            pending = [tuple(map(tuple, cuts)) for cuts in saved["pending"]]
            self.counts[int(steps)] = Progress(saved["mirrored"], pending, saved["finished"], int(saved["total"], 16))

    def save(self) -> None:
        if self._path is not None:
            counts = {str(n): {**vars(each), "total": hex(each.total)} for n, each in self.counts.items()}
            content = {"format": FORMAT, "version": VERSION, "question": self._question, "counts": counts}
            write_file(self._path, json.dumps({**content, "sha256": _digest(content)}) + "\n")
