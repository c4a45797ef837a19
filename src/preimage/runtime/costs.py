"""What each piece of work costs. Searches are bounded by these, so that they repeat on a machine of any speed.

The unit of work is building one state of an automaton. Each cost names the workload in `benchmarks/costs.py` that
calibrates it: the costs are right when every workload does about the same work a second. Changing one may change what a
given budget proves.
"""

from __future__ import annotations

from typing import NamedTuple

WORK_A_SECOND = 8_000_000  # what a second of budget buys. A current core does up to three times this


class Cost(NamedTuple):
    """The work of `count` units: `each` for every `per` units, plus `setup` once."""

    unit: str
    benchmark: str
    each: float = 1
    per: int = 1
    setup: float = 0

    def __call__(self, count: float = 1) -> float:
        return self.setup + (self.each * count if self.per == 1 else self.each * count // self.per)

    def affords(self, work: float) -> float:
        """Return how many units of this cost this much work buys."""
        return work * self.per / self.each


# Counting
PULL_BACK = Cost("state built", "counting", setup=1000)
PLAIN_WEIGHING = Cost("limb of a state", "counting", per=16, setup=1000)
DENSE_WEIGHING = Cost("byte of a layer", "counting", per=64, setup=1000)
WIDE_WEIGHING = Cost("limb of a state times limb of a weight", "long weights", per=64, setup=1000)
PYTHON_WEIGHING = Cost("byte of a layer", "long weights", per=32)
GRADED_COEFFICIENT = Cost("coefficient evaluated in Python", "long weights", 2)
GRADED_MOVE = Cost("move followed in Python", "long weights", 6)
MODULAR_WEIGHING = Cost("state times prime", "bounds", per=8)
CHAIN_MONOMIAL = Cost("monomial times move of a chain", "initial measures", per=2, setup=300)
FORWARD_WEIGHING = Cost("move times 200 bytes of a number", "bounds", setup=100)
CHANGED_PAIR = Cost("move of a pair of states", "damage", setup=1000)
SHARED_NODE = Cost("pull-back or comparison of a shared node", "shared nodes", per=2, setup=200)
SHARED_WEIGHING = Cost("move of a shared node, times a prime", "shared nodes", per=256, setup=200)
FORMULA_TERM = Cost("term from a formula", "long terms", 500)

# Planning dense steps. These costs are only compared with each other. Their unit is the time for one 16-bit number.
PLANNED_NARROW = Cost("32-bit number", "counting", 2)
PLANNED_LIMB = Cost("limb of a longer number", "counting", 4)
PLANNED_PLAIN = Cost("limb without dense steps", "counting", 40)
PLANNED_LONG = Cost("limb without dense steps, under long weights", "long weights", 16)
PLANNED_CHAIN = Cost("limb times move of a chain, without dense steps", "initial measures", 100)
PLANNED_STATE = Cost("state built", "counting", 60)
PLANNED_MOVE = Cost("move of a chained transducer", "counting", 250)
PLANNED_WEIGHTED = Cost("number under weights other than 1", "long weights", 1.4)
PLANNED_GRADED = Cost("coefficient", "long weights", 1.3)
PLANNED_PYTHON = Cost("number in Python", "long weights", 3000)

# Probabilistic rules
SWEEP_PASS = Cost("entry of a pass", "random sweep", 0.15)
SWEEP_PRODUCT = Cost("product in a matrix product", "random sweep", 0.02)
SWEEP_CALL = Cost("call to NumPy", "random sweep", 200)
MODULAR_PRODUCT = Cost("product of residues", "random meeting", 0.001)
MODULAR_ENTRY = Cost("entry of a new matrix", "random meeting", 0.03)
MODULAR_CALL = Cost("call to a kernel", "random meeting", 150)
EXACT_OPERATION = Cost("product and sum of fractions, for each 250 bits", "random parameters", 10)
EXACT_LAYER = Cost("layer", "random parameters", 500)
POLYNOMIAL = Cost("residue that a polynomial stands for, for each step and parameter", "random parameters", 12)
SYMPY_TERM = Cost("term handed to SymPy", "random parameters", 1000)

# Clocked automata
CLOCKED_NODE = Cost("node given its fingerprints", "clocked", 3)
CLOCKED_LAYER = Cost("layer given its fingerprints", "clocked", 600)
CLOCKED_STATE = Cost("node of a family, for each cell read", "clocked", 0.7, setup=2000)

# Rings
RING_CLASS = Cost("class stepped", "rings", 4)
SCHEDULED_ROW = Cost("row followed under one of all schedules", "rings", per=4)
NUMPY_STEP = Cost("cell stepped by NumPy", "rings", per=16, setup=150)
NUMPY_GATE = Cost("word of a gate in NumPy", "rings", per=192, setup=10)
INTEGER_GATE = Cost("gate on a Python integer, for each 512 bits", "rings", setup=3)
SUBSET_MEMBER = Cost("member of a subset followed, for each 2048 states", "rings", 2, setup=20)
SIMULATED_MOVE = Cost("pair of moves compared for a simulation preorder", "rings", per=100, setup=300)
RING_DOUBLING = Cost("class whose steps are doubled", "rings", 0.6)
GRID_ROW = Cost("row of a grid stepped", "grids", per=40, setup=20_000)
RELATION = Cost("context of a relation", "gardens", 4, setup=2000)
FRONT_NODE = Cost("case of a node that is filled", "fronts", per=16, setup=400)
FRONT_CASE = Cost("case that is merged", "fronts", 3, setup=1500)
FRONT_SET = Cost("case in a set", "fronts", per=2, setup=1500)
LINEAR_STEP = Cost("product in a step of an affine map", "affine", per=6, setup=150)
LINEAR_CUBE = Cost("cube of the size of its matrix", "affine", per=20)
POWER_BIT = Cost("coefficient, for each bit of a power of a polynomial", "affine", per=2, setup=100)
PRIME_PROVED = Cost("fourth power of the bits of a prime", "affine", per=30_000)
SIEVE = Cost("2 to a tenth of the bits of a number that is factored", "affine", 100)
LONG_TERM = Cost("bit of a term times the order of its recurrence, with its digits", "long terms", 0.5)

# Markov chains of finite lattices
CHAIN_MOVE = Cost("transition that is built", "chains", 4, setup=2000)
CHAIN_PRODUCT = Cost("bit in a product of a probability and a value", "chains", per=100, setup=40)
CHAIN_PART = Cost("cube of the size of a part, times the bits of a probability", "chains", per=1000)
CHAIN_QUOTIENT = Cost("bit of a rational function that is eliminated", "chains", per=20)
WALKED_CELL = Cost("cell read in one run", "chain runs", 0.012)
DRAWN_CELL = Cost("initial cell of one run", "chain runs", 0.02, setup=1000)
ENDED_RUN = Cost("run that is tallied", "chain runs", 4)

# Two dimensions
TILE = Cost("input of a tile", "tiles", 1.5, setup=300)
PLANE_NUMBER = Cost("number read or written", "plane counts", per=64, setup=600)
PLANE_MOVE = Cost("move of an automaton that is built", "plane lists", setup=2000)
PLANE_STAGE = Cost("cell read by table", "plane seeds", per=150, setup=1000)
PLANE_SQUARE = Cost("cell of a square that is hashed", "plane seeds", per=100, setup=60)

# Seeds
SEED_ROW = Cost("cell read by table", "seeds", per=20, setup=300)
SEED_BLOCK = Cost("cell compared with a state", "seeds", per=400, setup=50)
PACKED_ROW = Cost("bit in a gate", "seeds", per=400, setup=200)
PERIOD_TRIED = Cost("cell", "seed proofs", per=30, setup=300)
DIGITS_READ = Cost("cell", "seed proofs", per=50, setup=100)
PLACE_KIND = Cost("kind of position followed by a digit", "seed proofs", 20)
SPANNED_ENTRY = Cost("long integer in a vector", "plane seeds", 2, setup=100)
NUMERAL = Cost("digit", "seeds", 3)

# Simulation, for a cell in each of 64 runs
GATE = Cost("gate of a circuit", "simulation", 0.006)
NATIVE_GATE = Cost("gate compiled to machine code", "simulation", 4000, setup=130_000)
TABLE_STEP = Cost("step by table", "simulation", 2)
TOSS = Cost("toss of 64 coins", "simulation", 0.02)
DRAWN_STATE = Cost("state that a probabilistic rule can draw", "simulation", 1)
SURVIVOR_CELL = Cost("cell of one run from a seed", "survival", per=4, setup=2000)
REMEMBERED_CELL = Cost("cell compared with its initial state", "simulation", 0.1)
CELL = Cost("cell drawn or counted", "simulation", 8)

# Fitting
FIT = Cost("number of terms to the power 2.5", "fitting", 2)
MATRIX_ENTRY = Cost("entry of a system modulo a prime", "fitting", 2)
RELATION_SOLVED = Cost("entry of a square system", "fitting", 3, setup=4000)
CURVE_CHECKED = Cost("bit of a term times degree", "fitting", per=4)

# Folded automata and invariant sets
CHECKER_STEP = Cost("step that the checker counts", "checker", 5)
ROW = Cost("prefix whose row is filled", "folded", 25)
EXPERIMENT = Cost("experiment in a row", "folded", 50)
FOLDED_MOVE = Cost("move of the product with the image", "folded", 20)
WORD_ASKED = Cost("word", "folded", 8, setup=400)
WORD_EVOLVED = Cost("square of a word's length, over the cells lost a step", "folded", per=60)
DEFECT_TABLE = Cost("cell of a tabulated word", "invariant", per=8)
DEFECT_STEP = Cost("step and period", "invariant", 1000)
RENAMING = Cost("entry of a table", "invariant", per=10, setup=1000)
RATIONAL_ENTRY = Cost("entry of a system over the rationals", "invariant", 10)
PATTERN_PULLED = Cost("word extended by a cell", "invariant", 5, setup=20)
PATTERN_ADDED = Cost("cell", "invariant", 2, setup=20)
PATTERN_MEAN = Cost("cell of a pattern", "random invariant", 40)
ELIMINATION = Cost("product of two terms", "random invariant", setup=100)

# One-counter automata
CONSERVED_SUMS = Cost("square of the reader's moves", "counter", 100, setup=60_000)
TRIMMED_WORD = Cost("word written as trimmed blocks", "counter", 40)
SPARSE_ENTRY = Cost("entry of a sparse vector", "counter", setup=10)
WINDOW_LAYER = Cost("layer hashed", "counter", 60)
PREFIX_EXTENDED = Cost("cell", "counter", 15, setup=120)
PUMP_MOVE = Cost("move tried", "counter", 20)
SERIES_ORDER = Cost("product, at one order of the series", "counter", per=60, setup=600)
BASIS_ENTRY = Cost("entry of the square system", "counter", 8)
SERIES_ENTRY = Cost("term of a series put in that basis", "counter", 10)

# Bounds
SAMPLE_STEP = Cost("cell", "bounds", per=10, setup=400)
SAMPLE_READ = Cost("cell", "bounds", per=16)
CONTEXT_WINDOW = Cost("window", "bounds", 60)
WORDS_LENGTHENED = Cost("longer word", "bounds", setup=400)
WORDS_EVOLVED = Cost("word times 4 cells", "bounds", setup=800)
LINE_WORD = Cost("cell of a word, for each step", "bounds", per=4, setup=10)
GRAPH_EDGE = Cost("edge", "bounds", 3, setup=3000)
EDGE_MERGED = Cost("round, for one edge", "bounds", per=12, setup=4)
PROGRAM_ROW = Cost("row given to HiGHS", "bounds", 120, setup=15_000)
PROGRAM_ITERATION = Cost("row in an iteration of the dual simplex method", "bounds", 0.35)
DENSE_ENTRY = Cost("entry of a matrix of floats", "decay", per=4, setup=2000)
PROGRAM_ENTRY = Cost("entry of a linear program, times its unknowns to the power 1.5", "decay", per=120, setup=30_000)
EXACT_PROGRAM = Cost("entry of a matrix of fractions", "random bounds", 25, setup=30_000)
