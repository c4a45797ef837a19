"""Timings that have no rival: long words, surjectivity, the audit, and a survey on one worker and on two."""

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
    print(f"a small count, start to end: {command('count', '110', '1', '--steps', '5')[0]:.1f} s")
    print(f"the audit: {command('audit')[0]:.0f} s", flush=True)
    (one, totals), (two, same) = (command("survey", "--workers", workers) for workers in "12")
    print(f"the survey of 88 rules: {one:.0f} s on one worker, {two:.0f} s on two, ratio {one / two:.2f}")
    print(totals.decode() if totals == same else f"the totals differ: {totals!r}, {same!r}")


if __name__ == "__main__":
    main()
