"""What a command's arguments mean under a rule on a line, and under a two-dimensional rule."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar, cast

from preimage.blocks import as_row
from preimage.cli.options import read_blocks, read_density, read_observable, read_sum
from preimage.cli.output import tell
from preimage.errors import PreimageError, brief, refuse_given
from preimage.lattices.grids import as_shape
from preimage.lattices.lattice import INFINITE, Boundary, as_boundary
from preimage.observables.kinds import ObservableLike
from preimage.observables.sums import SumLike
from preimage.reading.patterns import PatternLike, pattern_for, pattern_text
from preimage.reading.words import read_row
from preimage.rules.base import BaseRule
from preimage.rules.plane_rule import PlaneRule


@dataclass(frozen=True)
class LineArguments:
    """Reads blocks, rows and lengths. In each method, `given` is what follows the rule, and `file` is --file."""

    rule: BaseRule

    size_name: ClassVar[str] = "length"
    default_steps: ClassVar[int] = 30  # of a run
    extra_suffixes: ClassVar[tuple[str, ...]] = ()  # of the files that only a run of this dimension can be saved as
    nouns: ClassVar[tuple[str, str, str]] = "block", "an orphan", "preimage"

    def refuse_in_a_plane(self, what: str, options: Mapping[str, object]) -> None:
        """Like `refuse_given`, for options that only a rule on a line obeys. So on a line there is nothing to do."""

    def boundary(self, text: str) -> Boundary:
        return as_boundary(text, self.rule.states)

    def size(self, text: str) -> int | tuple[int, int]:
        if not re.fullmatch(r"\s*[-+]?[0-9]{1,18}\s*", text):
            raise PreimageError(f"the length {brief(text)} is not a whole number")
        return int(text)

    @property
    def size_to_draw(self) -> int | tuple[int, int]:
        """The default size of a lattice whose basins are drawn."""
        from preimage.lattices.graph import MAX_RINGS

        return min(10, int(math.log(MAX_RINGS + 1, self.rule.states)))

    def observable(self, given: list[str] | None, file: str | None) -> ObservableLike:
        return read_observable(given, file, self.rule.states)

    def observable_or_state_1(self, given: list[str] | None) -> ObservableLike:
        return read_density(given, self.rule.states)

    def blocks(self, given: list[str] | None, file: str | None) -> set[str] | str:
        """Return the blocks whose preimages are to be listed, or the text of one pattern."""
        return read_blocks(given, file, self.rule.states)

    def one_block(self, given: list[str] | None, file: str | None) -> PatternLike:
        block, *others = read_blocks(given, file, self.rule.states)
        refuse_given("--one", {"several blocks": others})
        return block

    @property
    def no_predecessor_caveat(self) -> str:
        """What must be said beside the answer that there is no predecessor."""
        return ""

    def configuration(self, cells: str | None, file: str | None) -> PatternLike:
        """Return all cells of a finite lattice."""
        if cells is not None and re.fullmatch(r"[#.]+", cells):
            return cells
        if cells is None and file is not None:
            return str(read_row(file, self.rule.states, tell))
        return self.one_block(None if cells is None else [cells], file)

    def refuse_the_other_size(self, width: int | None, shape: str | None) -> None:
        refuse_given("a rule on a line has a --width, and", {"--shape": shape is not None})

    def initial_cells(self, cells: str | None, file: str | None, width: int | None) -> PatternLike:
        """Return the cells that a run starts from, which are by default a single 1."""
        if cells is not None and file is not None:
            raise PreimageError("give the cells or --file, not both")
        given, states = "1" if cells is None else cells, self.rule.states
        row = as_row(given if file is None else read_row(file, states, tell), states)
        if width is not None and width < len(row):
            raise PreimageError(f"--width {width} is less than the {len(row)} cells that are given")
        return row

    def seed_quantity(self, given: list[str]) -> tuple[SumLike, str]:
        """Return what to read from the growth of a seed, and the heading of its column."""
        from preimage.seeds.quantities import QUANTITIES

        label = " ".join(given)
        wanted = label if len(given) == 1 and "=" not in label else read_sum(given, None, self.rule.states)
        return wanted, label if label in QUANTITIES else "occurrences"


class PlaneArguments(LineArguments):
    """Reads a pattern in place of blocks or a row, and a shape in place of a length."""

    size_name = "shape"
    default_steps = 4
    extra_suffixes = ".gif", ".rle", ".cells"
    nouns = "pattern", "a Garden of Eden", "predecessor"

    def refuse_in_a_plane(self, what: str, options: Mapping[str, object]) -> None:
        refuse_given(what, options)

    def boundary(self, text: str) -> Boundary:
        """The boundary infinite is a box of the empty plane."""
        return INFINITE if text.strip().lower() == INFINITE else super().boundary(text)

    def size(self, text: str) -> tuple[int, int]:
        return as_shape(text)

    @property
    def size_to_draw(self) -> tuple[int, int]:
        return 3, 3

    def observable(self, given: list[str] | None, file: str | None) -> str:
        refuse_given("a sweep in two dimensions", {"--file": file})
        return str(read_pattern(given, None))

    def observable_or_state_1(self, given: list[str] | None) -> str:
        return str(read_pattern(given, None, "1"))

    def blocks(self, given: list[str] | None, file: str | None) -> str:
        return pattern_text(pattern_for(cast(PlaneRule, self.rule), read_pattern(given, file), wildcards=True).cells)

    def one_block(self, given: list[str] | None, file: str | None) -> PatternLike:
        return read_pattern(given, file)

    @property
    def no_predecessor_caveat(self) -> str:
        from preimage.planes.solving import SOURCE

        return SOURCE

    def configuration(self, cells: str | None, file: str | None) -> PatternLike:
        return read_pattern(None if cells is None else [cells], file)

    def refuse_the_other_size(self, width: int | None, shape: str | None) -> None:
        refuse_given("a two-dimensional rule has a --shape, and", {"--width": width is not None})

    def initial_cells(self, cells: str | None, file: str | None, width: int | None) -> PatternLike:
        return read_pattern(None if cells is None else [cells], file, "1")

    def seed_quantity(self, given: list[str]) -> tuple[str, str]:
        return " ".join(given), " ".join(given)


def arguments_for(rule: BaseRule) -> LineArguments:
    return (LineArguments if rule.dimension == 1 else PlaneArguments)(rule)


def read_pattern(given: list[str] | None, file: str | None, default: str | None = None) -> PatternLike:
    """Read what stands in place of blocks under a two-dimensional rule."""
    if given and file is not None:
        raise PreimageError("give a pattern or --file, not both")
    if file is not None:
        return Path(file)
    if given and (len(given) > 1 or given[0].lower() in ("damage", "persistence", "overlap")):
        raise PreimageError("sets, sums and observables are not supported in two dimensions: give one pattern")
    if not given and default is None:
        raise PreimageError("no pattern was given: give one after the rule, such as 1 or 010/001/111, or a --file")
    return given[0] if given else str(default)
