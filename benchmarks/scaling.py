"""Time and peak memory of `count`, against the number of steps."""

from measuring import load_kernels, measure

import preimage as pre

CASES = {22: (18, 21, 24, 26), 110: (24, 28, 32, 36), 54: (25, 29, 33, 37)}


def main():
    print("| rule | n | time | peak memory |\n|---|---|---|---|")
    for code, depths in CASES.items():
        for steps in depths:
            _, seconds, peak = measure(pre.count, code, "1", steps, warm_up=load_kernels)
            print(f"| {code} | {steps} | {seconds:.2f} s | {peak / 2**20:.0f} MiB |", flush=True)


if __name__ == "__main__":
    main()
