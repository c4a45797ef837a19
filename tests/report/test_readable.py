"""Results as people read them: decimals, closed forms, displays."""

import json
import re
from fractions import Fraction
from pathlib import Path
from xml.etree import ElementTree

import plain
import pytest
import sympy as sp
import typer
from matplotlib.figure import Figure

import preimage as pre
from preimage.cli.app import TOPICS
from preimage.cli.commands import app
from preimage.report.formulas import formula_lines
from preimage.report.tables import Math
from preimage.report.text import long_run_lines
from preimage.text.decimals import beside, rounded

n = sp.Symbol("n")


def test_decimals_are_the_nearest(rng):
    for _ in range(300):
        value = Fraction(rng.randrange(-(10**6), 10**6), rng.randrange(1, 10 ** rng.randrange(1, 15))) + Fraction(
            1, 10**20
        )
        digits = rng.randrange(1, 12)
        assert Fraction(rounded(value, digits)) == Fraction(f"{sp.Rational(value).evalf(60):.{digits - 1}e}")
    assert [beside(v, 3) for v in (Fraction(9999, 10000), Fraction(1, 8), sp.sqrt(2), n)] == [
        "9999/10000 ~ 1.00",
        "1/8 = 0.125",
        "sqrt(2) ~ 1.41",
        "n",
    ]
    assert rounded(Fraction(1, 3 * 10**5000), 2) == "3.3e-5001"


def test_text_has_decimals_and_other_formats_do_not(run):
    line = "count 110 1 -n 20 --last --p 0.3"
    assert run(line).out.endswith(" ~ 0.55705342\n") and run(f"{line} --digits 3").out.endswith(" ~ 0.557\n")
    assert "~" not in run(f"{line} -f csv").out + run(f"{line} -f json").out and run(f"{line} --digits 0").code == 2
    assert "c(10) = 349527/2097152 ~ 0.16666746" in run("density 44 --steps 10").out
    assert json.loads(run("density 110 -n 3 --no-prove --seconds 0.1 -f json").out)["value"] == str(
        pre.probability(110, "1", 3)
    )


def test_text_with_decimals_reads_back(run):
    Path("terms.txt").write_text(run("count 128 1 -n 20 --p 1/2").out)
    assert run("guess terms.txt").out.startswith("a(n) = 1/(2*4**n)")


def test_an_unknown_formula_fits_a_screen(run):
    text = run("density 154 --p p --seconds 2").out
    assert len(text) < 800 and "--format json" in text


@pytest.mark.parametrize(
    ("term", "text"),
    [
        (lambda k: k % 7, "n mod 7"),
        (lambda k: k // 3, "floor(n/3)"),
        (lambda k: 3 ** (k // 2) * (1 + k % 2), "{3**(n/2) for n mod 2 = 0; 2*3**(n/2 - 1/2) otherwise}"),
        (lambda k: sp.fibonacci(2 * k), "fibonacci(2*n)"),
        (lambda k: 2**k * sp.lucas(3 * k + 1), "2**n*lucas(3*n + 1)"),
        (
            lambda k: [1, 0, 0, 5][k % 4] * 2**k + 3**k,
            "3**n + {2**n for n mod 4 = 0; 5*2**n for n mod 4 = 3; 0 otherwise}",
        ),
    ],
)
def test_closed_forms_as_people_write_them(term, text):
    found = pre.guess(list(map(term, range(40))))
    assert str(found).startswith(f"a(n) = {text} for n >= 0") and Math(found.latex()).latex() == found.latex()
    assert [found.expr.subs(n, k) for k in range(60)] == list(map(term, range(60)))


def test_cases_by_residue_are_right(rng):
    for _ in range(12):
        period, base, offset = rng.choice([2, 3, 4, 6]), rng.choice([1, -1, 2, 9, -8]), rng.choice([0, -2, 5])
        rows = [(rng.randrange(-2, 3), rng.choice([0, 0, 1])) for _ in range(period)]
        terms = [(rows[k % period][0] + k * rows[k % period][1]) * base ** (k // period) + 2**k for k in range(50)]
        found = pre.guess(terms, offset=offset)
        assert [found.expr.subs(n, k + offset) for k in range(50)] == terms


def test_a_sum_over_roots_comes_after_the_recurrence(run):
    first, _, _, closed, *_ = run("repeat 22 0").out.splitlines()
    assert first.startswith("a(n + 4) = ") and "over the roots r of r**3 - r**2 - 1" in closed
    assert "c1*a(n+1) + c2*a(n) + c3" in run("formula 172 101 --paper-test").out


def test_a_rule_keeps_its_name(run):
    assert run("info", "totalistic:777 states=3").out.startswith(
        "rule: totalistic:777 states=3\nwolfram code: 2554280609115"
    )
    assert json.loads(run("info totalistic:777 -k 3 -f json").out)["rule"] == "2554280609115 states=3"
    assert (
        pre.plot_spacetime("totalistic:777 states=3", Figure().subplots()).get_title() == "rule totalistic:777 states=3"
    )


def test_wildcards(run):
    assert (
        pre.count(110, "1*1", 3)
        == pre.count(110, {"101", "1?1"}, 3)
        == len(plain.preimages(pre.Rule(110), {"101", "111"}, 3))
    )
    assert pre.count("totalistic:777 states=3", "*", 2) == 3**5 and "limit" in run("list 110", "*" * 17).err
    assert "orphan" in run("list 110 01010").err


@pytest.mark.parametrize(
    ("code", "length", "steps"),
    [(110, 7, 1), (110, 6, 3), (184, 8, 2), (90, 5, 4), (204, 4, 1), (204, 4, 2), (0, 3, 0)],
)
def test_gardens_by_steps(run, monkeypatch, code, length, steps):
    rings = plain.all_words(2, length)
    lost = sorted(set(rings) - {plain.step_ring(pre.Rule(code), ring, steps) for ring in rings})
    for share in (0, 1e9):
        monkeypatch.setattr("preimage.lattices.ways._SHARE_OF_TABLE", share)
        assert pre.gardens_of_eden(code, length, steps) == len(lost)
        assert run(f"gardens {code} -l {length} -n {steps} --list").out.split() == lost


def test_one_cell_grows_the_familiar_triangle():
    cells = pre.plot_spacetime(30, Figure().subplots(), start="1", width=101, steps=50).images[0].get_array()
    assert cells.shape == (51, 101) and "".join(map(str, cells[2, 47:54])) == "0110010" and cells[50, 0] == 1


def test_displays_are_well_formed_and_say_how_far_to_trust():
    brief = pre.Budget(seconds=0.5)
    for value, text in [
        (pre.emulation(172), "asymptotic emulation, proved"),
        (pre.image(126), "010"),
        (pre.prove(172, "101"), "Let a(n) be the number"),
        (pre.formula(110, "1", budget=brief), "unknown: "),
        (pre.long_run(22, budget=brief), "estimate, not proved"),
        (pre.long_run(44, budget=brief), "16(proved)"),
        (pre.RandomRule("async:140 rate=a"), "1 - a"),
        (pre.read_survey(plain.DATA / "survey-v2.sqlite"), "0.185692537427 to"),
    ]:
        fragment = re.sub("<w?br>", "", value._repr_html_())
        assert text in "".join(ElementTree.fromstring(f"<div>{fragment}</div>").itertext())
    assert pre.formula(172, "101")._repr_html_() is None and r"\mbox" not in pre.formula(172, "101").latex()


def test_a_name_stays_text_in_a_display(tmp_path):
    pre.run_survey(tmp_path / "s.sqlite", ['<|"RuleNumber"->0|>'], density_only=True)
    records = pre.read_survey(tmp_path / "s.sqlite")
    assert "&lt;|" in records._repr_html_() and next(records)["rule"] == "0"


def test_help_groups_every_command(run):
    assert sorted(name for names in TOPICS.values() for name in names) == sorted(typer.main.get_command(app).commands)
    assert "\nProofs:\n  prove" in run("--help").out


def test_an_answer_opens_with_what_was_asked_for(run):
    assert run("density 11").out.startswith("limits: ")
    assert run("density 11 --no-prove").out.splitlines()[0].endswith("(conjectured)")
    assert r"c(n) \to \frac{1}{6} \quad (\text{proved})" in run("density 44 -f latex").out
    brief, whole = (run(f"limit 152 --seconds 4 {more}").out.splitlines() for more in ("", "--digits 20"))
    assert brief[0].startswith("0.185692537427784 <= c(n) <= 0.185692537427785") and "gives all" in brief[-1]
    assert whole[0].startswith("0.18569253742778430099 <= ")
    assert " +/- 0.0" in run("export", plain.DATA / "survey-v2.sqlite").out


def test_an_answer_is_short_unless_it_is_asked_for_in_full():
    found = pre.density(47)
    short, full = ("\n".join(formula_lines(found, limits=True, full=each)) for each in (False, True))
    limits = "limits: about 0.44933576 along n = 0 mod 2; about 0.55066424 along n = 1 mod 2    (proved)"
    assert short.startswith(limits) and list(long_run_lines(found.ending, full=False)) == [limits]
    assert len(short) < 600 and "Root" not in short and "long equation, which --full gives" in short
    assert str(found.equation) in full and "CRootOf" in full and "--full" not in full
    assert "CRootOf" in next(long_run_lines(found.ending, full=True))


def test_a_short_limit_keeps_its_exceptions(run):
    short, full = (run(f"density 28 --p p {flag}").out for flag in ("", "--full"))
    exceptions = [re.findall(r"except at p = \d", each) for each in (short, full)]
    assert len(short) < len(full) and set(exceptions[0]) == set(exceptions[1]) == {"except at p = 0", "except at p = 1"}


def test_text_leaves_out_what_says_nothing_new(run):
    constant, full = run("density 204").out, run("density 204 --full").out
    assert [name in text for text in (constant, full) for name in ("recurrence", "generating")] == [
        False,
        False,
        True,
        True,
    ]
    assert "settled" not in run("limit 172").out and "<= c(n) <=" in run("limit 172").out
    table = run("formula 110 --seconds 0.2").out
    assert table.count("unknown") > 8 and table.count("no recurrence") + table.count("too few") <= 2
    assert not re.search("[0-9]{21}", run("info 54R").out) and re.search("[0-9]{39}", run("info 54R -f json").out)
