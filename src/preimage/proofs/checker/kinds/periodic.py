"""The number of rings of n cells that are on a short cycle after some steps: a sum of powers of algebraic numbers.

Those rings are the closed walks of a graph. The claim lists the characteristic polynomials of the graph's strongly
connected components. It needs no further proof, since the checker can work them out.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import TypeAlias

from ..arithmetic.polynomials import coefficients_of
from ..problem import Table, reachable
from ..reading import fields, integer, items, polynomial
from ..verdicts import Proved, Work, need
from . import Kind

MAX_WORK = 100_000_000
MAX_WINDOWS = 1 << 22

Graph: TypeAlias = dict[int, list[int]]  # the targets of each node's edges


class RingProblem(Table):
    """The first cell that the rule reads is `offset` cells to the right of the cell that it writes."""

    KEY = "steps"
    is_count = True
    after = 0

    def __init__(self, given: object, work: Work) -> None:
        code, states, inputs, offset, steps = fields(given, "rule states inputs offset steps")
        super().__init__(code, states, inputs, work)
        self.offset, self.steps = integer(offset, "offset", -20, 20), integer(steps, "steps", 1, 1000)


class LaterRingProblem(RingProblem):
    """A problem whose `steps` are counted after `after` earlier steps."""

    def __init__(self, given: object, work: Work) -> None:
        names = "rule states inputs offset steps"
        *others, after = fields(given, f"{names} after")
        super().__init__(dict(zip(names.split(), others, strict=True)), work)
        self.after = integer(after, "after", 0, 1000)


class Roots:
    """`spectrum` counts monic polynomials, each as its coefficients from the lowest power up."""

    def __init__(self, given: object) -> None:
        self.spectrum: Counter[tuple[int, ...]] = Counter()
        for row in items(fields(given, "polynomials")[0], "polynomials", 0, 10_000):
            text, copies = items(row, "a row of polynomials", 2, 2)
            self.spectrum[tuple(coefficients_of(polynomial(text)))] += integer(copies, "copies", 1, MAX_WINDOWS)


def check(problem: RingProblem, given: object, proof: object) -> Proved:
    fields(proof, "kind")
    claim = Roots(given)
    problem.work.limit = MAX_WORK
    parts = [merged(part, problem.work) for part in strong_parts(graph_of_kept_cells(problem), problem.work)]
    need(Counter(characteristic(part, problem.work) for part in parts) == claim.spectrum, "the polynomials are wrong")
    return Proved(claim, f"closed walks on {sum(map(len, parts))} nodes")


def graph_of_kept_cells(problem: RingProblem) -> Graph:
    """Return a de Bruijn graph with an edge for each window whose own cell is the same before the steps as after.

    The edge leads from the window without its last cell to the window without its first. A window is the number that
    its cells spell. Positions count from its own cell.
    """
    k, times = len(problem.cells), (problem.after, problem.after + problem.steps)
    left = min(time * problem.offset for time in times)
    right = max(time * (problem.offset + problem.lead) for time in times)
    windows = integer(k ** (right - left + 1), "the number of windows", 1, MAX_WINDOWS)
    earlier, later = (
        on_longer_words(table_of_steps(problem, time), k ** (right - time * (problem.offset + problem.lead)), windows)
        for time in times
    )
    problem.work.spend(windows)
    graph: Graph = defaultdict(list)
    for window in range(windows):
        if earlier[window] == later[window]:
            graph[window // k].append(window % (windows // k))
    return graph


def on_longer_words(table: list[int], tails: int, words: int) -> list[int]:
    """Extend a function on words to `words` longer words, by ignoring their first cells and their last cells.

    `tails` is the number of values that the ignored last cells can take.
    """
    return [entry for entry in table for _ in range(tails)] * (words // tails // len(table))


def table_of_steps(problem: RingProblem, steps: int) -> list[int]:
    """Return the state that the steps give to each word of `steps * lead + 1` cells, in order."""
    k, rule = len(problem.cells), [problem.cells.index(cell) for cell in problem.table.values()]
    table = list(range(k))
    for _ in range(steps):
        read = [0] * (len(table) * k**problem.lead)
        problem.work.spend(len(read))
        for to_the_right in reversed(range(problem.lead + 1)):
            cells = on_longer_words(table, k**to_the_right, len(read))
            read = [number * k + cell for number, cell in zip(read, cells, strict=True)]
        table = [rule[number] for number in read]
    return table


def reversed_graph(graph: Graph) -> Graph:
    sources: Graph = defaultdict(list)
    for node, targets in graph.items():
        for target in targets:
            sources[target].append(node)
    return sources


def strong_parts(graph: Graph, work: Work) -> Iterator[Graph]:
    """Yield the strongly connected components that have an edge (Kosaraju).

    A closed walk stays within one component.
    """
    finished, seen, stack = [], set(), [(node, False) for node in graph]
    while stack:
        work.spend(2)
        node, is_finished = stack.pop()
        if is_finished:
            finished.append(node)
        elif node not in seen:
            seen.add(node)
            stack += [(node, True), *((target, False) for target in graph.get(node, ()))]
    sources = reversed_graph(graph)
    for root in filter(seen.__contains__, reversed(finished)):
        nodes = set(reachable([root], lambda node: filter(seen.__contains__, sources[node]), work))
        seen.difference_update(nodes)
        if len(nodes) > 1 or root in graph.get(root, ()):
            yield {node: [target for target in graph[node] if target in nodes] for node in sorted(nodes)}


def merged(graph: Graph, work: Work) -> Graph:
    """Return a smaller graph with the same nonzero eigenvalues.

    Merging nodes with the same targets turns an adjacency matrix BC into CB, and reversing the edges transposes it.
    """
    sizes = [-1, -1, len(graph)]
    while sizes[-3] != sizes[-1]:
        work.spend(4 * sum(map(len, graph.values())))
        first: dict[tuple[int, ...], int] = {}
        names = {node: first.setdefault(tuple(sorted(targets)), node) for node, targets in graph.items()}
        graph = reversed_graph({node: [names[target] for target in targets] for targets, node in first.items()})
        sizes.append(len(graph))
    return graph


def characteristic(graph: Graph, work: Work) -> tuple[int, ...]:
    """Return the characteristic polynomial without its roots at 0, from the traces by Newton's identities."""
    size, edges = len(graph), sum(map(len, graph.values()))
    if edges == size:  # one cycle
        return (-1, *[0] * (size - 1), 1)
    work.spend(size * size * edges // 4)
    walks = {node: [int(node == other) for other in graph] for node in graph}
    traces, falling = list[int](), [1]
    for n in range(1, size + 1):
        walks = {node: list(map(sum, zip(*(walks[each] for each in graph[node]), strict=True))) for node in graph}
        traces.append(sum(walks[node][position] for position, node in enumerate(graph)))
        falling.append(-sum(c * trace for c, trace in zip(falling, reversed(traces), strict=True)) // n)
    while not falling[-1]:
        falling.pop()
    return tuple(reversed(falling))


KIND = Kind("periodic", 5, RingProblem, check)
LATER = Kind("periodic", 6, LaterRingProblem, check)
