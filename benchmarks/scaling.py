"""Time and peak memory of `count` for each state of the automaton that it stands for."""

from measuring import load_kernels, measure

import preimage as pre
from preimage.counting.descent import Descent
from preimage.runtime.budget import Meter

CASES = {22: (17, 21, 24), 110: (24, 30, 36), 54: (25, 31, 37)}


def full_sizes(code, depths):
    """Build the automaton all the way, which `count` does not, and return its states and growth at each depth."""
    descent = Descent(pre.Rule(code), [pre.Block("1")], Meter())
    return [(side.automaton.size, side.growth) for side in map(descent.reach, depths)]


def count(code, steps):
    return pre.count(code, "1", steps)


def main():
    print("| rule | n | states | growth a step | time | ns a state | peak | bytes a state |\n" + "|---" * 8 + "|")
    for code, depths in CASES.items():
        for steps, (states, growth) in zip(depths, measure(full_sizes, code, depths)[0], strict=True):
            _, seconds, peak = measure(count, code, steps, repeats=101 if states < 3e6 else 3, warm_up=load_kernels)
            cost = f"{seconds:.2f} s | {seconds / states * 1e9:.0f} | {peak / 2**20:.0f} MiB | {peak / states:.1f}"
            print(f"| {code} | {steps} | {states / 1e6:.1f} million | {growth:.2f} | {cost} |", flush=True)


if __name__ == "__main__":
    main()
