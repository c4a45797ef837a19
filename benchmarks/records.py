"""Count the preimages of block 1 at a great depth, and confirm the count a second way.

    python benchmarks/records.py RULE STEPS [MEMORY]

The second way sums the counts of the blocks 10 and 11, whose preimages are those of 1 with any one cell
added. It builds two other automata, of words that are one cell longer, and cuts them into other parts.
"""

import sys

from measuring import load_kernels, measure

import preimage as pre


def count(code, block, steps, memory):
    return pre.count(code, block, steps, budget=pre.Budget(memory=memory, parts=100_000))


def main(code, steps, memory="14G"):
    total, seconds, peak = measure(count, code, "1", int(steps), memory, warm_up=load_kernels)
    print(f"rule {code}, n = {steps}: {total} in {seconds:.0f} s and {peak / 2**30:.1f} GiB", flush=True)
    halves = [measure(count, code, block, int(steps), memory)[0] for block in ("10", "11")]
    if sum(halves) != 2 * total:
        sys.exit(f"blocks 10 and 11 give {halves}, which do not sum to twice that")
    print(f"confirmed: blocks 10 and 11 give {halves[0]} + {halves[1]}")


if __name__ == "__main__":
    main(*sys.argv[1:])
