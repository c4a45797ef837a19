"""Timings that have no rival: long words, surjectivity, the audit, and a survey."""

import subprocess
import sys
import tempfile
import time

import numpy as np
from measuring import measure

import preimage as pre


def long_word(length):
    word = pre.Rule(110).evolve(np.random.default_rng(0).integers(2, size=length + 2))
    start = time.perf_counter()
    pre.count(110, word)
    return time.perf_counter() - start


def surjective_rules():
    return sum(pre.is_surjective(pre.Rule(code, inputs=4)) for code in range(1 << 16))


def command(*arguments):
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        done = subprocess.run(
            [sys.executable, "-m", "preimage", *arguments], cwd=folder, check=True, capture_output=True
        )
        return time.perf_counter() - start, done.stdout


def main():
    for length in (10**5, 10**6, 10**7):
        print(f"one-step preimages of a word of {length:,} cells: {measure(long_word, length)[0]:.2f} s")
    print(f"surjectivity of all four-input rules: {measure(surjective_rules)[1]:.1f} s")
    command("formula", "172")  # compiles the kernels, if need be
    print(f"the audit: {command('audit')[0]:.0f} s", flush=True)
    seconds, totals = command("survey", "--workers", "2")
    print(f"the survey of 88 rules on two workers: {seconds:.0f} s\n{totals.decode()}")


if __name__ == "__main__":
    main()
