"""The options of `attractors`, in a group for each concern."""

from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import Annotated

from typer import Option

from preimage.cli.app import OptionGroup
from preimage.cli.options import Digits, Full, InitialMeasure
from preimage.cli.workers import Checkpoint, Parts, Scheduler, Workers
from preimage.runtime.budget import Budget
from preimage.text.decimals import DIGITS

_MOST_LISTED = 1000


class Column(StrEnum):
    attractors = "attractors"
    classes = "classes"
    longest_period = "period"
    longest_transient = "transient"
    gardens = "gardens"


class Schedules(StrEnum):
    all = "all"
    sequential = "sequential"


@dataclass
class Listing(OptionGroup):
    """The options that say what to report about the attractors."""

    only: Annotated[Column | None, Option(help="Give just this column of the table over lengths.")] = None
    cycles: Annotated[bool, Option("--cycles", help="Give only the number of attractors of each period.")] = False
    p: InitialMeasure = None
    basins: Annotated[bool, Option(help="Without them it needs hardly any memory, and runs in parts.")] = True
    limit: Annotated[int, Option(help="Most attractors to list; 0 for all.")] = _MOST_LISTED
    digits: Digits = DIGITS

    @property
    def given(self) -> dict[str, object]:
        return {"--only": self.only, "--p": self.p, "--cycles": self.cycles, "--no-basins": not self.basins}

    @property
    def given_for_a_list(self) -> dict[str, object]:
        """The options that only a list of one lattice's attractors or closed classes obeys."""
        return {"--limit": self.limit != _MOST_LISTED, "--digits": self.digits != DIGITS}


@dataclass
class Search(OptionGroup):
    """How to share out a search without basins."""

    parts: Parts = Budget.parts
    checkpoint: Checkpoint = None
    workers: Workers = 1
    scheduler: Scheduler = None

    @property
    def given(self) -> dict[str, object]:
        executor = {"--workers": self.workers != 1, "--scheduler": self.scheduler}
        return {"--parts": self.parts != Budget.parts, "--checkpoint": self.checkpoint, **executor}


@dataclass
class Periodic(OptionGroup):
    """Which periodic rings to count, and how to write their formula."""

    period: Annotated[
        int | None,
        Option(
            "--periodic",
            metavar="Q",
            help="Count the rings that Q steps leave as they are; with no length, give the formula.",
        ),
    ] = None
    after: Annotated[int | None, Option(help="With --periodic: count those that are so after this many steps.")] = None
    output: Annotated[Path | None, Option("--output", "-o", help="Write that formula's certificate here.")] = None
    full: Full = False
