"""Whatever is called proved, as printed and in JSON, against exact terms."""

import itertools
import json
import re
import shutil
import sqlite3
from contextlib import closing
from fractions import Fraction

import plain
import pytest
import sympy as sp

import preimage as pre
from preimage.counting.counts import ask_probability
from preimage.proofs import search
from preimage.runtime.budget import Effort, Meter
from preimage.sequences.solution import digit_count
from preimage.text.decimals import approximate

n, x, y = sp.symbols("n x y")
TINY = Fraction(1, 10**35)
EXTREMES = [TINY, 1 - TINY, Fraction(1, 10**6), Fraction(0), Fraction(1), Fraction(1, 2), Fraction(123456789, 10**9)]
STATEMENT = re.compile(r"(?:(\S+) <= )?[Pcd]\(n\) <?= (\S+) for all n >= (\d+)(?: with n = (\d+) mod (\d+))?$", re.M)
THREE_STATES = "13248 states=3 inputs=2", ["0*", "10", "11", "2*"]


def exact_terms(rule, blocks, p):
    terms = []
    with pytest.raises(pre.BudgetExceeded):
        meter = Meter().sparing(1e6)
        for term in ask_probability(rule, set(blocks), p).terms(range(200), meter):
            terms.append(term)
            meter.spend(1.5e4)
    return terms


def hold_bounds(pairs, start, terms):
    for step, term in list(enumerate(terms))[start:]:
        lower, upper = map(Fraction, pairs[step % len(pairs)])
        assert lower <= term <= upper


def hold_printed(text, terms):
    for lower, upper, start, residue, period in STATEMENT.findall(text):
        pairs = [(lower or upper, upper) if r == int(residue or 0) else (0, 1) for r in range(int(period or 1))]
        hold_bounds(pairs, int(start), terms)
    if closed := re.match(r"c\(n\) = ([^{]*?) +for n >= (\d+)\nproved", text):
        hold_closed_form(closed[1], int(closed[2]), terms)


def hold_closed_form(text, start, terms):
    if not re.search(r"mod|RootSum|roots|K\d*\(", text):
        for step in range(start, min(start + 3, len(terms))):
            value = approximate(sp.expand(sp.parse_expr(text, {"digit_count": digit_count}).subs(n, step).doit()), 30)
            assert abs(value - terms[step]) <= terms[step] / 10**25


def hold_formula(content, terms):
    if content["closed_form"]:
        hold_closed_form(content["closed_form"], content["valid_from"], terms)
    if content["recurrence"] and "Product" not in content["closed_form"]:
        left, right = (sp.parse_expr(side, {"c": sp.Function("c")}) for side in content["recurrence"].split(" = "))
        for step in range(content["recurrence_from"], len(terms) - 12, 7):
            assert (left - right).subs(n, step).replace(sp.Function("c"), lambda k: sp.Rational(terms[k])) == 0
    if content["kind"] == "constant":
        assert set(terms[content["valid_from"] :]) <= {Fraction(content["limit"])}
    if content["rate"] and "n" not in content["rate"] and all(re.fullmatch("[0-9/]+", c) for c in content["cycle"]):
        cycle, rate = list(map(Fraction, content["cycle"])), approximate(sp.parse_expr(content["rate"]), 20)
        gaps = [abs(term - cycle[step % len(cycle)]) / rate**step for step, term in enumerate(terms)]
        assert max(gaps[20:], default=0) <= 10**6 * max(gaps[:20])


def hold_commands(run, rule, blocks, p):
    """Return how many of the answers were proved."""
    terms, options = exact_terms(rule, blocks, p), [rule, *blocks, "--p", p, "--seconds", 0.4]
    density, limit = (json.loads(run(f"{command} -f json", *options).out) for command in ("density", "limit"))
    if density["status"] == "proved":
        hold_formula({**density, "closed_form": density["closed_form"] or ""}, terms)
    for found in (limit, density.get("long_run", limit)):
        hold_bounds(found["bounds"], found["start"], terms)
    for command in ("density", "limit"):
        hold_printed(run(command, *options).out, terms)
    return density["status"] == "proved"


@pytest.mark.parametrize(("states", "inputs"), [(2, 2), (2, 3), (3, 2)])
def test_small_rules_from_extreme_starts(run, rng, states, inputs):
    proved = 0
    for chance in EXTREMES:
        words = plain.all_words(states, rng.randint(1, 2))
        chances = [chance, *[(1 - chance) / (states - 1)] * (states - 1)]
        rng.shuffle(chances)
        rule, blocks = plain.random_rule(rng, states, inputs), rng.sample(words, rng.randrange(1, len(words)))
        proved += hold_commands(run, str(rule), blocks, ",".join(map(str, chances)))
    assert proved >= 3


def test_random_rules_from_extreme_starts(run, rng):
    for code, rate, p in zip((140, 12, 232, 4), rng.sample(EXTREMES, 4), rng.sample(EXTREMES, 4), strict=True):
        hold_commands(run, f"async:{code} rate={rate}", [rng.choice(["1", "10"])], str(p))


@pytest.mark.parametrize(("rule", "blocks", "p"), [(*THREE_STATES, None), ("184", ["00"], TINY)])
def test_a_limit_with_no_known_rate_is_not_taken_for_every_term(run, rule, blocks, p):
    terms, found = exact_terms(rule, blocks, p), pre.long_run(rule, set(blocks), p, Effort(4))
    assert found.status == "proved" and found.limits[0] not in terms
    hold_bounds(found.bounds, found.start, terms)
    assert p or terms[:4] == [Fraction(8, 9), Fraction(26, 27), Fraction(79, 81), Fraction(239, 243)]


def test_a_periodic_formula_is_its_own_bounds(run):
    shown = run("limit 1").out
    assert "P(n) = 1/8 for all n >= 1 with n = 1 mod 2" in shown
    hold_printed(shown, pre.sequence(1, "1", 8, p="1/2"))


def test_a_rational_function_from_a_counter_is_constant_only_if_it_is():
    formula = pre.density(44)
    solved = type(formula)("proved", "", formula.terms, _law=search.Algebraic.of_constant(formula._law), letter="P")
    assert (solved.limit, solved.kind, solved.rate) == (formula.limit, "exponential", formula.rate)


def test_a_certificate_for_another_law_proves_no_formula(monkeypatch):
    other = pre.prove(172, "010")
    monkeypatch.setattr(search, "certify", lambda *_: other)
    assert pre.formula(172, "101", budget=Effort(1)).status == "conjectured"


def test_emulation_verdicts(rng):
    kinds = set()
    for code, target in itertools.product([36, 168, *rng.sample(range(256), 8)], (204, 0)):
        found = pre.emulation(code, target, budget=Effort(0.5))
        wrong = {word for word in plain.all_words(2, 3) if (code ^ target) >> int(word, 2) & 1}
        if found.status == "proved" and wrong:
            terms = exact_terms(code, wrong, None)
            kinds.add(found.kind)
            assert found.level == (terms.index(0) if 0 in terms else None)
            assert len(terms) < 40 or (max(terms[-6:]) < max(terms[10:16]) / 2) == (found.kind == "asymptotic")
    assert kinds == {"exact", "asymptotic", "none"}


@pytest.mark.parametrize(("rule", "block", "bounds"), [(184, "00", ["0", "1"]), (4, "1", ["1/8", "1/8"])])
def test_a_stored_limit_that_stands_as_bounds_is_corrected(run, rule, block, bounds):
    shutil.copy(plain.DATA / "survey-v2.sqlite", "s.sqlite")
    false = {"period": 1, "bounds": [["0", "0"]], "start": 0, "limits": ["0"], "status": "proved", "estimate": None}
    with closing(sqlite3.connect("s.sqlite")) as connection, connection:
        stored = json.dumps(false), pre.prove(rule, block, p="1/2").text
        connection.execute("UPDATE long_runs SET answer = ?, certificate = ? WHERE rule = '22'", stored)
    assert [record["long_run"]["bounds"] for record in pre.read_survey("s.sqlite") if record["rule"] == "22"] == [
        [bounds]
    ]
    assert "c(n) = 0 " not in (pre.write_atlas("s.sqlite", "site").parent / "rules/22.html").read_text()
