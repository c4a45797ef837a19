"""The public call for the closed classes in which a finite lattice ends."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import TypeAlias, TypeVar

from preimage.aliases import Exact
from preimage.blocks import Block, BlockLike, as_row
from preimage.errors import BudgetExceeded, CutShort, PreimageError
from preimage.keywords import Rng, error_of, is_simulated, seed_of
from preimage.lattices.chains.exact import Start, ends_of, graph_of, least_of
from preimage.lattices.lattice import PERIODIC, BoundaryLike, ring_length
from preimage.lattices.process import Process
from preimage.lattices.runs.running import centred
from preimage.measures.bernoulli import Measure
from preimage.measures.initial import InitialLike, bernoulli, nearly
from preimage.results.estimate import RunsEstimate
from preimage.rules.hybrid import RunnableRule, RunnableRuleLike, as_runnable_rule
from preimage.runtime.budget import Budget, Meter
from preimage.text.display import table_html
from preimage.text.exact import counted, exact_text, shortened

EXACT_SECONDS, SIMULATED_SECONDS = 60, 5
SECONDS_A_LENGTH = 1  # in a range of lengths
_SHOWN = 20  # classes, in a notebook

Value: TypeAlias = "Exact | RunsEstimate"
Answer = TypeVar("Answer")


@dataclass(frozen=True, repr=False)
class Absorption:
    """Where a finite lattice ends and how soon, as `absorption` returns it.

    A *closed class* is a set of configurations that all reach each other, and that no step leaves. On a ring with the
    same rule at every cell, a class and its rotations count as one.

    Attributes
    ----------
    probabilities : dict
        The probability of each closed class that can be reached, by its least configuration.
    time : Fraction, sympy.Expr or Estimate
        The mean number of steps until a closed class is reached.
    runs : int or None
        The number of simulated runs, or None if the values are exact.
    unfinished : int
        How many of the runs had not reached a configuration that is fixed up to rotation. Each counts with the steps
        that it took, so `time` is then a lower bound on the time to reach such a configuration.
    condition : str or None
        With a parameter in the rule, the condition under which the values hold.
    sizes : dict
        The number of configurations in each closed class, up to rotation on such a ring.
    """

    probabilities: dict[Block, Value]
    time: Value
    runs: int | None = None
    unfinished: int = 0
    condition: str | None = None
    sizes: dict[Block, int] = field(default_factory=dict)

    def __repr__(self) -> str:
        return f"<Absorption: {self._headline()}>"

    def _headline(self) -> str:
        classes = counted(len(self.probabilities), "closed class", "closed classes")
        time = str(self.time) if self.runs else shortened(exact_text(self.time))
        return f"{classes}, mean time {time}" + (f", if {self.condition}" if self.condition else "")

    def name_of(self, least: Block) -> str:
        """Return a closed class's name: its only configuration, or "the class of" its least one.

        Parameters
        ----------
        least
            The least configuration of the class, as in the keys of `probabilities`.
        """
        return f"the class of {least}" if self.sizes[least] > 1 else str(least)

    def _repr_html_(self) -> str:
        rows = [(self.name_of(least), exact_text(value)) for least, value in list(self.probabilities.items())[:_SHOWN]]
        more = [("...", "...")] if len(self.probabilities) > _SHOWN else []
        return str(table_html(["closed class", "probability"], rows + more, self._headline()))


def condition_of(process: Process) -> str | None:
    """Return the condition that every symbolic transition probability is positive.

    Where one is 0 the chain has fewer moves, and may have other closed classes.
    """
    symbolic = [exact_text(each) for each in process.probabilities if getattr(each, "free_symbols", None)]
    return " and ".join(f"{each} > 0" for each in sorted(symbolic, key=lambda text: (len(text), text))) or None


@contextmanager
def pointing_to_the_estimate(advice: str = 'simulate it with --estimate, or method="estimate"') -> Iterator[None]:
    try:
        yield
    except BudgetExceeded as stop:
        raise type(stop)(f"{stop}: {advice}") from None


def warn_of_unfinished(estimate: RunsEstimate) -> None:
    if estimate.unfinished:
        warnings.warn(f"this is a {estimate.remark}", CutShort, stacklevel=3)


def question_of(
    rule: RunnableRule, cells: BlockLike | None, length: int | None, p: InitialLike, boundary: BoundaryLike
) -> tuple[Process, Start]:
    if cells is None:
        if length is None:
            raise PreimageError("give a configuration, such as 1111000, or the length of a random one")
        return Process.of(rule, length, boundary), bernoulli(p, rule.states, "a finite lattice")
    if p is not None:
        raise PreimageError("give a configuration or an initial measure p, not both")
    row = as_row(cells, rule.states)
    if length is not None and ring_length(length) < len(row):
        raise PreimageError(f"the configuration has {len(row)} cells, which do not fit in the length {length}")
    row = centred(row, length)
    return Process.of(rule, len(row), boundary), row


def exact_absorption(process: Process, start: Start, meter: Meter) -> Absorption:
    graph = graph_of(process, start, meter)
    probabilities, time, numbers = ends_of(graph, start, meter)
    by_class = dict(zip(least_of(graph), map(numbers.exact, meter.ticking(probabilities)), strict=True))
    sizes = dict(zip(by_class, map(len, graph.closed), strict=True))
    return Absorption(by_class, numbers.exact(time), condition=condition_of(process), sizes=sizes)


def simulated_absorption(
    process: Process, start: Start, seed: int | list[int], error: float, meter: Meter
) -> Absorption:
    from preimage.lattices.chains.simulated import simulated_ends

    probabilities, time = simulated_ends(process, start, seed, error, meter)
    return Absorption(dict(probabilities), time, time.runs, time.unfinished, sizes=dict.fromkeys(probabilities, 1))


def has_parameters(process: Process, start: Start) -> bool:
    return bool(process.rule.parameters) or (isinstance(start, Measure) and start.is_symbolic)


def over_lengths(
    lengths: range | list[int],
    exactly: Callable[[int, Meter], Answer],
    simulated: Callable[[int, Meter], Answer],
    budget: Budget | None,
    is_estimate: bool,
    is_symbolic: bool,
) -> Iterator[Answer]:
    """Yield an answer for each length: exact while its share of the work is enough, and from then on simulated.

    With a parameter nothing can be simulated, so the lengths are exact until the whole budget ends.
    """
    if is_symbolic and not is_estimate:
        overall = Meter(budget, seconds=EXACT_SECONDS)
        yield from (exactly(length, overall) for length in lengths)
        return
    overall = Meter.for_search(budget, SECONDS_A_LENGTH * len(lengths)).on_the_clock()
    for length in overall.ticking(lengths):
        if not is_estimate:
            try:
                yield exactly(length, overall.portion(overall.seconds / len(lengths)))
                continue
            except BudgetExceeded:
                is_estimate = True
        yield simulated(length, overall.portion(overall.seconds / len(lengths)))


def absorption_by_length(
    rule: RunnableRule,
    cells: BlockLike | None,
    lengths: range | list[int],
    p: InitialLike,
    boundary: BoundaryLike,
    budget: Budget | None,
    seed: int,
    error: float,
    is_estimate: bool = False,
) -> Iterator[Absorption]:
    def exactly(length: int, meter: Meter) -> Absorption:
        return exact_absorption(*question_of(rule, cells, length, p, boundary), meter)

    def simulated(length: int, meter: Meter) -> Absorption:
        return simulated_absorption(*question_of(rule, cells, length, p, boundary), [seed, length], error, meter)

    is_symbolic = has_parameters(*question_of(rule, cells, lengths[-1], p, boundary))
    return over_lengths(lengths, exactly, simulated, budget, is_estimate, is_symbolic)


def absorption(
    rule: RunnableRuleLike,
    cells: BlockLike | None = None,
    *,
    length: int | None = None,
    p: InitialLike = None,
    boundary: BoundaryLike = PERIODIC,
    method: str = "exact",
    error: float | None = None,
    rng: Rng | None = None,
    budget: Budget | None = None,
) -> Absorption:
    """Return the probability of ending in each closed class of a finite lattice, and the mean time to reach one.

    Parameters
    ----------
    rule
        A probabilistic or deterministic rule, or its text, such as "mix:184,232 rate=1/10" or "178 update=random".
        With a parameter, the results are rational functions.
    cells
        The initial configuration, such as "1111000". With None it is drawn from `p`.
    length
        The number of cells. Fewer `cells` stand in the middle of zeros.
    p
        The Bernoulli measure that the configuration is drawn from, as in `probability`. By default it is uniform.
    boundary
        "periodic", "symmetric", "reflect", a state, or a left and a right state.
    method
        "exact" solves the Markov chain. "estimate" simulates runs until each is fixed up to rotation, so a run in a
        larger closed class counts as unfinished.
    error
        The simulation stops at this standard error of the probabilities, and of the time relative to its size, unless
        the budget ends first. None is 0.0001.
    rng
        An integer seed or a NumPy generator, for the simulation. None is the seed 0.
    budget
        A `Budget`. The default time is 60 s, or 5 s for a simulation.

    Returns
    -------
    Absorption
        The `probabilities` by each class's least configuration, and the mean `time`.

    Warns
    -----
    UserWarning
        If a simulated run had not ended.

    Examples
    --------
    >>> found = absorption("mix:184,232 rate=1/10", "1111000")
    >>> found.probabilities[Block("1111111")], found.time
    (Fraction(1209, 1418), Fraction(44657, 1473))
    """
    is_estimate = is_simulated(method, rng, error)
    process, start = question_of(as_runnable_rule(rule), cells, length, nearly(p) if is_estimate else p, boundary)
    if not is_estimate:
        with pointing_to_the_estimate():
            return exact_absorption(process, start, Meter(budget, seconds=EXACT_SECONDS))
    meter = Meter.for_search(budget, SIMULATED_SECONDS)
    found = simulated_absorption(process, start, seed_of(rng), error_of(error), meter)
    warn_of_unfinished(found.time)  # type: ignore[arg-type]
    return found
