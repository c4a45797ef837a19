"""Time every public call and command on a small and a large input, beside the plainest alternative if there is one.

python benchmarks/everyday.py [NAME...]     prints docs/timings.md, or only the rows of some calls and commands
"""

import contextlib
import inspect
import shlex
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import plainly
from matplotlib.figure import Figure
from measuring import waited

import preimage as pre
from preimage.runtime.budget import Clock
from preimage.runtime.jit import StandIns

HEADING = """# Timings

From `python benchmarks/everyday.py`, on the machine that [Performance](performance.md) describes. It takes under three
minutes once the kernels are compiled.

A call's time is the least of a few repeats, with its kernels loaded and the rule's circuits and tables cached. A
plot's time leaves out Matplotlib's rendering. A command's time is for the whole process.

A ratio is the time of the plainest alternative over ours, so above 1 we are quicker. The alternatives, in
`benchmarks/plainly.py`, are mostly enumeration or a loop of table lookups in NumPy. There is no ratio where there is no
such alternative, or where the input is beyond its reach. On a small input, our time is mostly that of checking the
arguments and setting up a method that also serves large ones."""
REPEATING = 0.05  # seconds, for which a quick call is repeated


class Given:
    """The arguments of a call. A function among them is called first, untimed, and its name is shown in its place."""

    def __init__(self, *arguments, plain=True, **keywords):
        self.arguments, self.keywords, self.is_in_plain_reach = arguments, keywords, plain

    def __str__(self):
        def shown(value):
            text = getattr(value, "__name__", None) or repr(value).replace("'", '"')
            return f"{len(value)} cells" if isinstance(value, str) and len(value) > 30 else text

        return ", ".join([*map(shown, self.arguments), *(f"{k}={shown(v)}" for k, v in self.keywords.items())])

    def made(self):
        def value(each):
            return each() if inspect.isfunction(each) else each

        return list(map(value, self.arguments)), {key: value(each) for key, each in self.keywords.items()}


def cells(*shape):
    return np.random.default_rng(0).integers(2, size=shape, dtype=np.uint8)


def word(length):
    return "".join(map(str, cells(length)))


def ring_of_100000():
    return cells(100_000)


def grid_of_10x10():
    return cells(10, 10)


def grid_of_1000x1000():
    return cells(1000, 1000)


def terms_20():
    return pre.sequence(172, "101", 19)


def terms_200():
    return pre.sequence(184, "00", 199)


def new_file():
    return Path(tempfile.mkdtemp(dir=".")) / "survey.sqlite"


def proof_172():
    return pre.prove(172, "101")


def proof_184():
    return pre.prove(184, "00")


def the_census():
    return pre.census()


def field_of_12():
    return pre.phase_space(110, 12)


WIDE = "totalistic:20 inputs=7"
MIX = "mix:184,232 rate=1/10"
EIGHT = [4, 12, 32, 36, 128, 140, 172, 200]
# Each call with its small and its large input. The order matters where one reads a file that another wrote.
CALLS = {
    "count": (Given(110, "1", 4), Given(110, "1", 24, plain=False)),
    "sequence": (Given(110, "1", 4), Given(110, "1", 9)),
    "probability": (Given(110, "1", 4, "1/3"), Given(110, "1", 9, "1/3")),
    "preimages": (Given(110, "1", 2), Given(110, "1", 9)),
    "predecessor": (Given("B3/S23", "010/001/111"), Given("B3/S23", "/".join(["0110" * 5, "1000" * 5] * 10))),
    "sample": (Given(110, "1", 4, size=10, rng=0), Given(110, "1", 9, size=10_000, rng=0)),
    "profile": (Given(184, steps=3, left="3/4", right="1/4"), Given(184, steps=60, left="3/4", right="1/4")),
    "block_distribution": (Given(110, 3, 2), Given(110, 12, 4)),
    "most_probable_blocks": (Given(110, 3, 2), Given(110, 12, 4)),
    "block_entropy": (Given(110, 3, 2), Given(110, 12, 4)),
    "formula": (Given(172, "101"), Given(184, "00")),
    "density": (Given(140, "p"), Given(110)),
    "solve": (Given(140), Given(156)),
    "prove": (Given(172, "101"), Given(184, "00")),
    "verify": (Given(proof_172), Given(proof_184)),
    "long_run": (Given("chances:0,1/2,1/2,1/2"), Given(110)),
    "simulate": (Given(22, steps=10, error=0.001), Given(22, steps=100, error=0.0001)),
    "sweep": (Given(22, vary={"p": [0.3, 0.5]}, steps=10), Given(22, vary={"n": range(200)})),
    "local_structure": (Given(22, order=1), Given(22, order=12)),
    "guess": (Given(terms_20), Given(terms_200)),
    "paper_test": (Given(terms_20), Given(terms_200)),
    "repeat_formula": (Given(22, "0"), Given(WIDE, "011")),
    "distance": (Given(110, 204), Given(WIDE, "totalistic:88 inputs=7", plain=False)),
    "emulation": (Given(172), Given(110)),
    "emulated_rules": (Given(4), Given(172)),
    "is_surjective": (Given(110), Given(WIDE)),
    "is_injective": (Given(110), Given(WIDE)),
    "is_number_conserving": (Given(184), Given(WIDE, plain=False)),
    "conserved_quantities": (Given(184, 4), Given(110, 16)),
    "minimal_rules": (Given(), Given(2, 4)),
    "shortest_orphan": (Given(110), Given(WIDE, plain=False)),
    "image": (Given(110), Given(126, 4)),
    "count_on_ring": (Given(184, "10101", 1), Given(110, word(18), 5)),
    "preimages_on_ring": (Given(184, "10101", 1), Given(184, "01" * 9, 5)),
    "gardens_of_eden": (Given(110, 8), Given(110, 18)),
    "count_periodic": (Given(110, 8, 2), Given(110, 18, 7)),
    "periodic_formula": (Given(110, 1), Given(110, 7)),
    "phase_space": (Given(110, 8), Given(110, 18)),
    "schedules": (Given(4), Given(11)),
    "compare_schedules": (Given(110, 4), Given(110, 10)),
    "absorption": (Given(MIX, "1111000"), Given("178 update=random", length=15)),
    "classification_score": (Given(MIX, 7), Given(MIX, 17)),
    "evolve": (Given(110, word(31), 15), Given(110, ring_of_100000, 500)),
    "orbit": (Given(110, word(16)), Given(30, word(25))),
    "seed_sequence": (Given(30, "on", 20), Given(30, "on", 10_000)),
    "seed_formula": (Given(90), Given(110)),
    "write_pattern": (Given("small.rle", grid_of_10x10), Given("large.rle", grid_of_1000x1000)),
    "read_pattern": (Given("small.rle"), Given("large.rle")),
    "run_survey": (Given(new_file, [172]), Given(new_file, EIGHT)),
    "read_survey": (Given("one.sqlite"), Given("eight.sqlite")),
    "survey_tables": (Given("one.sqlite"), Given("eight.sqlite")),
    "write_atlas": (Given("one.sqlite", "site"), Given("eight.sqlite", "site")),
    "census": (Given(),),
    "to_pandas": (Given(field_of_12), Given(the_census)),
    "audit": (Given(),),
    "plot_spacetime": (Given(110), Given(110, steps=2000)),
    "plot_density": (Given(172), Given(110, steps=200)),
    "plot_damage": (Given(110, steps=10), Given(110, steps=200)),
    "plot_response": (Given(140), Given(184, blocks="00")),
    "plot_phase": (
        Given("chances:0,a,a,a", steps=50, vary="a=0:1:1/4"),
        Given("chances:0,a,a,a", vary="a=0:1:1/20"),
    ),
    "plot_profile": (Given(184, left="3/4", right="1/4"), Given(184, steps=200, left="3/4", right="1/4")),
    "plot_distance": (Given(172), Given(110)),
    "plot_entropy": (Given(184), Given(110, length=6, steps=200)),
    "plot_absorption": (Given(MIX, lengths=range(3, 8)), Given("170 update=random")),
    "plot_image": (Given(18), Given(110, steps=2)),
    "plot_de_bruijn": (Given(110), Given("totalistic:20 inputs=5")),
    "plot_basins": (Given(110, 6), Given(110, 12)),
    "plot_proof": (Given(proof_172),),
}
COMMANDS = [
    ("run 30 -n 7", "run 30 -n 2000"),
    ("info 110", "info 'totalistic:20 inputs=5'"),
    ("plot spacetime 110 -o a.png", "plot basins 110 --length 12 -o a.png"),
    ("density 140 --p p", "density 110"),
    ("limit 172", "limit 6 --seconds 5"),
    ("estimate 22 -n 100", "estimate 22 -n 10000"),
    ("blocks 110 -l 3 -n 2", "blocks 110 -l 12 -n 4"),
    ("damage 232", "damage 110 --profile -n 16"),
    ("emulate 172", "emulate 172 --all"),
    ("count 110 1 -n 4", "count 110 1 -n 28"),
    ("list 172 101", "list 110 1 -n 9"),
    ("formula 172 101", "formula 184"),
    ("image 110", "image 126 -n 4"),
    ("repeat 22 0", f"repeat '{WIDE}' 011"),
    ("attractors 110 -l 8", "attractors 110 -l 26"),
    ("schedules -l 4", "schedules -l 11"),
    ("ring 184 10101", f"ring 110 {word(24)} -n 8"),
    ("gardens 110 -l 8", "gardens 110 -l 1000 -n 2"),
    (f"absorption '{MIX}' 1111000", "absorption '178 update=random' -l 15"),
    (f"classify '{MIX}' -l 7", f"classify '{MIX}' -l 149 --estimate --error 0.01"),
    ("seed 90 on", "seed 30 middle -n 20000"),
    ("guess 0 1 1 2 3 5 8 13 21 34 55 89 144 233", "guess terms.txt"),
    ("solve 140", "solve 156"),
    ("prove 172 101 -o 172.json", "prove 184 00 -o 184.json"),
    ("verify 172.json", "verify 184.json"),
    ("audit",),
    ("conserved 184", "conserved 73 --order 16"),
    ("random --langton 1/2 --seed 0", "random --states 4 --langton 0.3 --count 10000 --seed 0"),
    ("survey 172 -o new.sqlite", f"survey {' '.join(map(str, EIGHT))} -o new.sqlite"),
    ("export one.sqlite", "export 172.json --format lean"),
    ("atlas one.sqlite -o site", "atlas eight.sqlite -o site"),
]
SLOW = {"audit"}  # timed once, with no warming up


def timed(function, given, is_slow=False):
    """Return the least time, without compiling, and the result. An iterator is run to its end."""
    times = []
    while len(times) < (1 if is_slow or sum(times) > 6 * REPEATING else 2) or sum(times) < REPEATING:
        arguments, keywords = given.made()
        if function.__name__.startswith("plot_"):
            keywords["ax"] = Figure().subplots()
        result = None  # so that a large result's memory is used again, and not asked of the system
        start = Clock.now()
        result = function(*arguments, **keywords)
        result = list(result) if isinstance(result, Iterator) else result
        times.append(Clock.now() - start)
        if len(times) == 200:
            break
    return min(times), result


def time_text(seconds):
    return f"{seconds:.1f} s" if seconds >= 1 else f"{float(f'{1000 * seconds:.2g}'):g} ms"


def call_cells(name, given):
    seconds, result = timed(getattr(pre, name), given, name in SLOW)
    ratio = ""
    if hasattr(plainly, name) and given.is_in_plain_reach:
        plain_seconds, expected = timed(getattr(plainly, name), given)
        if type(result) is type(expected) and not isinstance(result, dict):
            assert np.array_equal(result, expected), name
        ratio = f"{float(f'{plain_seconds / seconds:.2g}'):g}"
    return [f"`{given}`" if str(given) else "none", time_text(seconds), ratio]


def command_cells(line):
    times = []
    while len(times) < 2 and sum(times) < 3:  # a second run has its bytecode and kernels
        Path("new.sqlite").unlink(missing_ok=True)  # or a survey would only resume
        times.append(waited(shlex.split(line))[0])
    return [f"`{line}`", time_text(min(times))]


def show_row(cells, columns):
    print("|", " | ".join([*cells, *[""] * (columns - len(cells))]), "|", flush=True)


def main(names):
    StandIns.moves_left = -1
    pre.to_pandas(field_of_12())  # imports pandas
    pre.run_survey("one.sqlite", [172])
    pre.run_survey("eight.sqlite", EIGHT)
    proof_172().save("172.json")
    proof_184().save("184.json")
    Path("terms.txt").write_text("\n".join(map(str, terms_200())))
    print(f"{HEADING}\n\n## Calls\n\n| call | small input | time | ratio | large input | time | ratio |\n{'|---' * 7}|")
    for name, inputs in CALLS.items():
        if name in names or not names:
            show_row([f"`{name}`", *(cell for given in inputs for cell in call_cells(name, given))], 7)
    print(f"\n## Commands\n\n| small input | time | large input | time |\n{'|---' * 4}|")
    for lines in COMMANDS:
        if lines[0].split()[0] in names or not names:
            show_row([cell for line in lines for cell in command_cells(line)], 4)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        main(sys.argv[1:])
