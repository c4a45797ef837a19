"""Check stored certificates in Lean, and that altered ones fail. Then record what was checked.

python tests/lean_check.py PATH-OF-LEAN [GROUP...]
"""

import contextlib
import functools
import hashlib
import itertools
import json
import lzma
import re
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import preimage as pre
from preimage.proofs.lean.export import library, theorem

DATA = Path(__file__).parent / "data"
RECORD = DATA / "lean-checked.json"
AXIOMS = {"propext", "Classical.choice", "Quot.sound"}
FILES = 4  # for each kind. The theorems in one share a copy of the library

# For each group of certificates, changes that each make a claim or its automaton wrong.
CHANGES = {
    "paper": {
        ("172 101", "claim", "terms", 2): "7",
        ("172 101", "claim", "coefficients", 0): ["-3"],
        ("172 101", "claim", "start"): 0,
        ("172 101", "problem", "rule"): "173",
        ("172 101", "problem", "blocks", 0): "100",
        ("172 101", "proof", "automaton", "moves", 2, 1): 5,
        ("172 101", "proof", "automaton", "accepting", 0): 6,
        ("168 101", "claim", "coefficients", 0): ["-2"],
        ("168 101", "proof", "relation", 0): "-2",
        ("168 101", "proof", "automaton", "accepting", 0): 0,
    },
    "responses": {
        ("140", "claim", "terms", 0): "0 0 1",
        ("140", "claim", "coefficients", 0): ["0 0 1"],  # still right at p = 0 and at p = 1
        ("140", "problem", "weights"): ["0 1", "1 -1"],
        ("140", "problem", "rule"): "132",
        ("168", "claim", "coefficients", 0): ["0 -3 3"],  # still right at p = 0 and at p = 1/2
        ("168", "proof", "relation", 0): "0 -3 3",
        ("184", "problem", "rule"): "168",
    },
    "seeds": {
        ("25", "claim", "words", 1): "11011",
        ("25", "claim", "stretches", 0, 2): 4,
        ("25", "claim", "stretches"): [["0", 47, 2], ["0", 17, 2]],  # the same first row, and the same widths
        ("25", "claim", "start"): 35,
        ("25", "problem", "rule"): "24",
        ("25", "problem", "seed"): "11",
        ("90", "claim", "cells"): "00100",
        ("90", "claim", "moves", 4, 2): 3,
        ("90", "problem", "rule"): "150",
        ("90", "problem", "background"): "1",
    },
}


@functools.cache
def stored(group="paper"):
    """Return the texts of certificates by name. Beside those that its name says, a group has some of other shapes."""
    contents = json.loads(lzma.decompress((DATA / f"{group}.json.xz").read_bytes()))
    return {name: json.dumps(each) for name, each in contents.items()}


def theorems(group):
    """Return the library and the theorem of each certificate that has an export, by name."""
    found = {}
    for name, text in stored(group).items():
        with contextlib.suppress(pre.PreimageError):
            found[name] = library(text), theorem(text, "rule_" + re.sub(r"\W", "_", name))
    return found


def digest(found):
    return hashlib.sha256("".join(dict.fromkeys(itertools.chain(*found.values()))).encode()).hexdigest()


def altered(group):
    """Yield each library with its altered theorems."""
    by_library = {}
    for number, ((name, *path, last), value) in enumerate(CHANGES[group].items()):
        content = place = json.loads(stored(group)[name])
        for key in path:
            place = place[key]
        assert place[last] != value
        place[last] = value
        by_library.setdefault(library(text := json.dumps(content)), []).append(theorem(text, f"altered_{number}"))
    return by_library.items()


def accepted(lean, shared, texts):
    """Return the number of theorems that Lean proves from the standard axioms, its exit code and its output."""
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "Proof.lean")).write_text(shared + "".join(texts), encoding="utf-8")
        done = subprocess.run([lean, "-j1", path], capture_output=True, text=True, check=False)
    used = re.findall(r"depends on axioms: \[(.*?)\]", done.stdout, re.DOTALL)
    return sum(set(re.split(r",\s*", each)) <= AXIOMS for each in used), done.returncode, done.stdout


def check(lean, group):
    found, files = theorems(group), []
    for shared in sorted({shared for shared, _ in found.values()}, key=len, reverse=True):
        texts = [text for own, text in found.values() if own == shared]
        files += [(shared, texts[first::FILES]) for first in range(min(FILES, len(texts)))]
    with ThreadPoolExecutor(2) as pool:
        results = pool.map(lambda file: accepted(lean, *file), files)
        for (_, texts), (count, code, output) in zip(files, results, strict=True):
            if code or count != len(texts):
                pool.shutdown(cancel_futures=True)
                sys.exit(f"{output}Lean refused a theorem")
        if any(count for count, _, _ in pool.map(lambda file: accepted(lean, *file), altered(group))):
            sys.exit("Lean accepted an altered certificate")
    version = subprocess.run([lean, "--version"], capture_output=True, text=True, check=True).stdout
    record = {"lean": re.search(r"[0-9.]+", version)[0], "theorems": len(found), "sha256": digest(found)}
    RECORD.write_text(json.dumps({**json.loads(RECORD.read_text()), group: record}, indent=1) + "\n")
    print(f"{group}: Lean checked {len(found)} theorems, and refused {len(CHANGES[group])} altered ones", flush=True)


if __name__ == "__main__":
    for group in sys.argv[2:] or CHANGES:
        check(sys.argv[1], group)
