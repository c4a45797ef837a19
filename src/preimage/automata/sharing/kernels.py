"""Kernels on a table of shared nodes.

Row v of the table holds the k children of node v, then its first parent and its next sibling, and then its pull-back in
each context of the transducer. Nodes 0 and 1 are the constants, and every other node comes after its children.

Equal nodes are found without hashing: the *parents* of v are the nodes whose latest child is v, and form a linked
list. That child was mostly made a moment ago, so the list is short and in the cache.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from preimage.blocks import Array
from preimage.runtime.jit import inlined, kernel, zeroed

u64: Any = np.uint64
i64: Any = np.int64
_LOW = u64(0xFFFFFFFF)
UNKNOWN = 0xFFFFFFFF  # a pull-back that has not been computed


@kernel
def pull_back(
    table: Array, counts: Array, moves: Array, cells: Any, root: int, lead: int, stack: Array, room: int
) -> int:
    """Return the pull-back of `root` behind `lead` free cells, or -1 as soon as the table has `room` nodes.

    `counts` holds the number of nodes, and the work so far. The search is depth first. A row of `stack` holds the
    pulled-back children so far, and then a node, a context and the next cell to read.
    """
    k, count, work, free_cells = u64(len(cells)), u64(counts[0]), 0, lead
    node, height, context, cell, pulled = u64(root), u64(0), u64(0), u64(0), u64(0)
    while True:
        if free_cells:
            for each in range(k):
                stack[0, each] = node
        elif cell < k:
            move = u64(moves[context * k + cell])
            child, after = u64(table[node, move & u64(255)]), move >> u64(8)
            pulled = u64(table[child, k + u64(2) + after])
            if pulled == u64(UNKNOWN):
                stack[height, k], stack[height, k + u64(1)], stack[height, k + u64(2)] = node, context, cell
                height, node, context, cell = height + u64(1), child, after, u64(0)
            else:
                stack[height, cell] = pulled
                cell += u64(1)
            continue
        if count >= u64(room):
            counts[0], counts[1] = count, counts[1] + work
            return -1

        # Find the node whose children are on top of the stack, or add it.
        latest, earliest = u64(0), u64(UNKNOWN)
        for each in range(k):
            latest, earliest = max(latest, u64(stack[height, each])), min(earliest, u64(stack[height, each]))
        pulled = latest
        if latest > u64(1) or earliest != latest:
            pulled = u64(table[latest, k])
            while pulled:
                is_same = True
                for each in range(k):
                    is_same &= table[pulled, each] == stack[height, each]
                if is_same:
                    break
                pulled, work = u64(table[pulled, k + u64(1)]), work + 1
            if not pulled:
                pulled, count = count, count + u64(1)
                for column in range(u64(table.shape[1])):
                    table[pulled, column] = UNKNOWN
                for each in range(k):
                    table[pulled, each] = stack[height, each]
                table[pulled, k], table[pulled, k + u64(1)] = 0, table[latest, k]
                table[latest, k] = pulled

        if free_cells:
            node, free_cells = pulled, free_cells - 1
            continue
        table[node, k + u64(2) + context] = pulled
        work += 1
        if not height:
            counts[0], counts[1] = count, counts[1] + work
            return i64(pulled)
        height -= u64(1)
        node, context, cell = u64(stack[height, k]), u64(stack[height, k + u64(1)]), u64(stack[height, k + u64(2)])
        stack[height, cell] = pulled
        cell += u64(1)


@kernel
def compact(table: Array, count: int, k: int, roots: Array) -> int:
    """Keep only the nodes that the `roots` reach, and return their number. The roots are renumbered in place."""
    numbers = zeroed(np.empty(count, np.uint32))
    for root in roots:
        numbers[root] = 1
    for node in range(count - 1, 1, -1):
        if numbers[node]:
            for cell in range(k):
                numbers[table[node, cell]] = 1
    numbers[0], numbers[1], table[0, k], table[1, k] = 0, 1, 0, 0
    kept = 2
    for node in range(2, count):
        if numbers[node]:
            numbers[node] = kept
            kept += 1
        else:
            numbers[node] = UNKNOWN
    for node in range(2, count):
        new = numbers[node]
        if new != UNKNOWN:
            latest = u64(0)
            for cell in range(k):
                table[new, cell] = numbers[table[node, cell]]
                latest = max(latest, u64(table[new, cell]))
            table[new, k], table[new, k + 1] = 0, table[latest, k]
            table[latest, k] = new
            for column in range(k + 2, table.shape[1]):
                pulled = table[node, column]
                table[new, column] = UNKNOWN if pulled == UNKNOWN else numbers[pulled]
    for position in range(len(roots)):
        roots[position] = numbers[roots[position]]
    return kept


@kernel
def assign_slots(table: Array, k: int, roots: Array, slots: Array, is_last: Array) -> int:
    """Give each node that the roots reach a slot for its value, and return the number of slots.

    A slot is used again once the last parent of its node has been weighed, so the values stay in the cache. Both
    arrays start as zeros, with an entry for each node. `is_last` gets a bit for each child that a node frees.
    """
    slots[0] = slots[1] = 1
    for root in roots:
        slots[root] = 1
    for node in range(len(slots) - 1, 1, -1):
        if slots[node]:
            for cell in range(k):
                if not slots[table[node, cell]]:
                    slots[table[node, cell]] = 1
                    is_last[node] |= u64(1) << u64(cell)
    slots[0], free = 0, np.empty(len(slots), np.uint32)
    used, waiting = 2, 0
    for node in range(2, len(slots)):
        if slots[node]:
            if waiting:
                waiting -= 1
                slots[node] = free[waiting]
            else:
                slots[node] = used
                used += 1
            for cell in range(k):
                if u64(is_last[node]) >> u64(cell) & u64(1):
                    free[waiting] = slots[table[node, cell]]
                    waiting += 1
    return used


@inlined
def _reduced(total: np.uint64, prime: np.uint32, inverse: np.uint32) -> np.uint64:
    """Return `total` over 2^32 modulo the prime, by Montgomery's reduction. The result may reach 4 times the prime."""
    factor = (total & _LOW) * u64(inverse) & _LOW
    return u64((total + factor * u64(prime)) >> u64(32))


@kernel
def weigh_nodes(
    table: Array, slots: Array, moves: Array, weights: Array, primes: Array, inverses: Array, values: Array
) -> None:
    """Fill `values[slot, hidden state]` with each node's probability of acceptance, modulo many primes at once.

    `moves[h]` lists the cell and the target of each move from the hidden state h of the initial measure. The number of
    moves is even, and `weights[h]` are 2^32 times their probabilities. `inverses` holds -1/p modulo 2^32 for each prime
    p.
    """
    lanes, last = u64(len(primes)), moves.shape[1] - 2
    sums = zeroed(np.empty(lanes, np.uint64))
    for node in range(u64(2), u64(len(slots))):
        if not slots[node]:
            continue
        for source in range(len(moves)):
            own = values[slots[node], source]
            for move in range(0, last + 1, 2):
                a = values[slots[table[node, moves[source, move, 0]]], moves[source, move, 1]]
                b = values[slots[table[node, moves[source, move + 1, 0]]], moves[source, move + 1, 1]]
                of_a, of_b = weights[source, move], weights[source, move + 1]
                if not last:
                    for i in range(lanes):
                        own[i] = _reduced(u64(a[i]) * u64(of_a[i]) + u64(b[i]) * u64(of_b[i]), primes[i], inverses[i])
                else:
                    for i in range(lanes):
                        sums[i] += u64(a[i]) * u64(of_a[i]) + u64(b[i]) * u64(of_b[i])
            if last:
                for i in range(lanes):
                    own[i], sums[i] = _reduced(sums[i], primes[i], inverses[i]), 0
