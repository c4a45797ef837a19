"""Time the probability of block 1 under random rules, at the depths that docs/performance.md lists."""

from measuring import measure

import preimage as pre

CASES = [
    *((f"async:{code} rate=1/3", 200) for code in (12, 140)),
    *((f"async:{code} rate=1/3", 50) for code in (76, 156, 28, 232, 13)),
    ("async:110 rate=1/3", 13),
    ("chances:1/2,1/3,1/5,2/3,3/5,1/4,3/4,1/6", 13),
    ("chances:1/5,1/3,1/2,2/5", 25),
]


def load_kernels():
    pre.probability("async:13 rate=1/3", "1", 12)


if __name__ == "__main__":
    print("| rule | n | time | peak |\n|---|---|---|---|")
    for rule, steps in CASES:
        _, seconds, peak = measure(pre.probability, rule, "1", steps, warm_up=load_kernels)
        print(f"| `{rule}` | {steps} | {seconds:.1f} s | {peak / 2**20:.0f} MiB |", flush=True)
