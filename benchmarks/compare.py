"""Count the preimages of block 1 with preimage, OxiDD and enumeration; check the answers, print the ratios."""

import json
import sys
from pathlib import Path

from bdd import bdd_counts
from measuring import load_kernels, measure

import preimage as pre

KNOWN = json.loads((Path(__file__).parent.parent / "tests/data/deep-counts.json").read_text())["counts"]
CASES = [
    ("22", 18, False),
    ("110", 24, False),
    ("54", 26, False),
    ("41", 22, False),
    ("73", 22, False),
    ("126", 21, False),
    ("totalistic:777 states=3", 9, False),
    ("totalistic:20 radius=2", 7, False),
    ("122", 19, False),
    ("146", 19, False),
    ("26", 26, False),  # these two played no part in any tuning
    ("94", 21, False),
    ("184", 200, True),
]


def ours(rule, steps, every_step, method="automaton"):
    if every_step:
        return pre.sequence(rule, "1", steps)
    return [pre.count(rule, "1", steps, method=method)]


def theirs(rule, steps, every_step):
    return bdd_counts(rule, "1", steps, every_step)[0]


def better_orientation(rule, steps):
    return min({rule, rule.mirror()}, key=lambda side: bdd_counts(side, "1", steps * 2 // 3, False)[1].node_count())


def check(name, *answers):
    if any(answer != answers[0] for answer in answers):
        sys.exit(f"the answers differ for {name}")


def main():
    print("| rule | n | preimage | OxiDD | ratio | peak, preimage | peak, OxiDD |\n|---|---|---|---|---|---|---|")
    for name, steps, every_step in CASES:
        rule = pre.Rule(name)
        side = measure(better_orientation, rule, min(steps, 60))[0]
        # The two take turns, so that a busy spell on the machine falls on both.
        rounds = [
            (
                measure(ours, rule, steps, every_step, repeats=21, warm_up=load_kernels),
                measure(theirs, side, steps, every_step),
            )
            for _ in range(3)
        ]
        (answer, fast, lean), (other, slow, heavy) = (
            sorted(runs, key=lambda run: run[1])[1] for runs in zip(*rounds, strict=True)
        )
        check(name, answer, other)
        shown = f"0 to {steps}" if every_step else steps
        sizes = f"{lean / 2**20:.0f} MiB | {heavy / 2**20:.0f} MiB"
        print(f"| {name} | {shown} | {fast * 1e3:.0f} ms | {slow:.2f} s | {slow / fast:.0f} | {sizes} |", flush=True)

    answer, fast, _ = measure(ours, 110, 11, False, repeats=9, warm_up=load_kernels)
    other, slow, _ = measure(ours, 110, 11, False, "enumeration")
    check("enumeration", answer, other)
    print(f"\nrule 110 at n = 11: {fast * 1e3:.1f} ms, enumeration {slow:.1f} s, ratio {slow / fast:.0f}")
    for code, steps in ((172, 1000), (184, 500), (184, 1000), (232, 1000)):
        print(f"rule {code}, n = 0 to {steps}: {measure(ours, code, steps, True, warm_up=load_kernels)[1]:.1f} s")
    for code, counts in KNOWN.items():
        steps = max(map(int, counts))
        answer, seconds, peak = measure(ours, code, steps, False, warm_up=load_kernels)
        check(f"rule {code} at n = {steps}", answer, [int(counts[str(steps)])])
        print(f"rule {code} at n = {steps} agrees with the known count: {seconds:.1f} s, {peak / 2**20:.0f} MiB")


if __name__ == "__main__":
    main()
