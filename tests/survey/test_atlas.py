"""The atlas and the census's page, in a browser."""

import re
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from fractions import Fraction
from pathlib import Path
from urllib.parse import unquote

import plain
import programs
import pytest
from playwright.sync_api import sync_playwright

import preimage as pre
from preimage.proofs.consequences.certificates import parse_certificate
from preimage.report.text import cell
from preimage.runtime.budget import WorkBudget
from preimage.survey.atlas import write_census_index
from preimage.survey.atlas_facts import damage, from_a_seed, response
from preimage.survey.census import census_statements
from preimage.survey.classes import relatives_of
from preimage.survey.members import carried_answers, exchanged, one_minus

OFFLINE = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
HOSTILE = "</script><b id=x>4"
# The least height in pixels of any visible text but the parts of a formula. That in a plot is scaled with it.
SMALLEST = """Math.min(...[...document.querySelectorAll("main *")]
  .filter((e) => e.checkVisibility() && !e.closest("math, sub"))
  .filter((e) => [...e.childNodes].some((c) => c.nodeType == 3 && c.data.trim()))
  .map((e) => parseFloat(getComputedStyle(e).fontSize) * (e.ownerSVGElement?.getScreenCTM().a ?? 1)))"""
CUT_OFF = """[...document.querySelectorAll("main *")]
  .filter((e) => e.checkVisibility() && getComputedStyle(e).overflowX == "auto" && e.scrollWidth > e.clientWidth + 1)"""


def test_an_atlas_never_takes_over_another_folder(tmp_path):
    (tmp_path / "index.html").write_text("mine")
    with pytest.raises(pre.PreimageError, match="other files"):
        pre.write_atlas(plain.DATA / "survey-v1.sqlite", tmp_path)
    assert (tmp_path / "index.html").read_text() == "mine"


@pytest.fixture
def page():
    path = programs.find("chromium", "chromium-browser", "google-chrome")
    with (
        sync_playwright() as playwright,
        closing(playwright.chromium.launch(executable_path=path, args=OFFLINE)) as browser,
    ):
        page, trouble = browser.new_page(), []
        page.on("pageerror", lambda error: trouble.append(error))
        page.on("requestfailed", lambda request: "ABORTED" in request.failure or trouble.append(request.url))
        page.on("request", lambda request: request.url.startswith("file:") or trouble.append(request.url))
        yield page
        assert not trouble


def assert_legible(page, width):
    assert page.evaluate("document.documentElement.scrollWidth") <= width and page.evaluate(SMALLEST) >= 12
    assert page.evaluate(
        "[...document.querySelectorAll('#index td')].every((e) => e.getBoundingClientRect().right <= innerWidth)"
    )


def test_the_atlas_in_a_browser(tmp_path, page):
    path = shutil.copy(plain.DATA / "survey-v1.sqlite", tmp_path)
    with closing(sqlite3.connect(path)) as connection, connection:
        connection.execute("UPDATE rules SET name = ? WHERE rule = '4'", [HOSTILE])
        connection.execute(
            "UPDATE answers SET answer = json_set(answer, '$.status', 'conjectured') "
            "WHERE rule = '172' AND question = 'block 101'"
        )
        failed = [(f"async:{code} rate=1/3", f"{code} failed", 9 + code) for code in range(1, 151)]
        connection.executemany("INSERT INTO rules VALUES (?, ?, ?, 1, 1, 'lost')", failed)
    write_census_index(tmp_path / "site", with_atlas=True)
    index = pre.write_atlas(path, tmp_path / "site")
    for width in (1200, 360):
        browse_the_atlas(page, index, width)
        browse_the_census(page, index, width)
    search_the_atlas(page, index)


def assert_has_its_own_growth_and_solution(page, code):
    for name in ("solution", "seed-on"):
        link = page.get_attribute(f"a[download='rule-{code}-{name}.json']", "href")
        certificate = parse_certificate(unquote(link.partition(",")[2]), name)
        assert re.search(rf"rule {code}\b", certificate.theorem)
    assert pre.solve(code).preimages[-1].strip() in page.inner_text("#solution")
    assert page.eval_on_selector(f"img[src='{code}-seed.png']", "(e) => e.decode().then(() => e.naturalWidth)") > 0


def search_the_atlas(page, index):
    page.goto(index.as_uri())
    page.fill("[name=name]", '"150 failed"')
    assert page.locator("#index tbody a").all_inner_texts() == ["150 failed"]
    for typed in ("202", " Rule 202", '"rule 202"', "'202'", "\u201c202\u201d"):
        page.fill("[name=name]", typed)
        assert page.locator("#index tbody a").all_inner_texts() == ["202"]
        assert page.inner_text("#found").startswith("Rule 202 is rule 172 with the states 0 and 1 exchanged. ")
        assert page.inner_text("[data-title='Long run']").endswith("7/8")
    page.click("#index tbody a")
    page.wait_for_url("**/202.html#*")
    assert page.inner_text("h1") == "Rule 202" and page.inner_text(".bounds") == "limit: 7/8"
    assert_legible(page, 360)
    assert_has_its_own_growth_and_solution(page, 202)
    page.click("#source a")
    page.wait_for_url("**/172.html#*")
    assert_has_its_own_growth_and_solution(page, 172)
    page.get_by_text("All rules").click()
    page.wait_for_selector("#found:not(:empty)")
    page.fill("[name=name]", "65534 inputs=4")
    page.click("#found a")
    page.wait_for_selector("#index tbody tr")
    terms = ", ".join(map(str, pre.sequence("65534 inputs=4", "1", 5, p="1/2")))
    assert page.locator("#index tbody td").all_text_contents() == ["65534", "proved", "1", terms, "32768"]
    assert "Rule 65534 inputs=4 is rule 32768" in page.inner_text("#found")
    page.fill("[name=name]", "6364")
    folded = page.locator("#index details").first
    assert "30 limits, from about 0.5" in folded.inner_text() and "/" not in folded.inner_text()
    folded.locator("summary").click()
    assert "14074892085295581462147754359520764279216659671/" in folded.inner_text()
    page.goto((index.parent / "rules/172.html").as_uri())
    assert "Rule 228 is rule 172 with left and right exchanged" in page.inner_text("#same")
    assert "one standard error" in page.inner_text("#key") and "Damage" in page.locator("h2").all_inner_texts()
    links = page.locator("a[download]").evaluate_all("(links) => links.map((each) => [each.download, each.href])")
    assert len(dict(links)) == len(links) > 10
    assert all(parse_certificate(unquote(href.partition(",")[2]), name).status == "proved" for name, href in links)


def browse_the_atlas(page, index, width):
    page.set_viewport_size({"width": width, "height": 800})
    page.goto(index.as_uri())
    names = page.locator("#index tbody a")
    assert names.count() == 100 and names.first.inner_text() == HOSTILE
    page.click("#more")
    assert names.count() == 154
    page.click("[data-sort=limitValue]")
    page.click("[data-sort=limitValue]")
    assert names.first.inner_text() == "14"
    order = names.all_inner_texts()
    names.first.click()
    page.wait_for_url("**/14.html#*")
    page.go_back()
    page.wait_for_selector("[aria-sort=descending]")
    assert names.all_inner_texts() == order
    page.select_option("[name=status]", "proved")
    assert names.count() == 2
    page.select_option("[name=kind]", "exponential")
    page.select_option("[name=emulation]", "asymptotic")
    assert names.all_inner_texts() == ["172"] and page.locator("#index .badge").all_inner_texts() == [
        "proved",
        "conjectured",
    ]
    assert_legible(page, width)
    names.first.click()
    page.wait_for_url("**/172.html#*")
    assert page.locator("math mfrac").first.bounding_box()["height"] > 25 and page.locator("svg.plot").count() == 4
    assert_legible(page, width)
    page.locator("summary").first.click()
    page.locator("button.copy").first.click()
    copied = page.evaluate("getSelection().toString()")  # the stored file is older than the first terms in LaTeX
    assert copied == pre.density(172).latex().replace(r"\text{with } c{\left(0 \right)} = \frac{1}{2},\ ", "")
    with page.expect_download() as download:
        page.get_by_text("download the certificate").first.click()
    assert pre.verify(download.value.path()).formula.expr == pre.density(172).expr
    assert page.inner_text("#response-limit").split("\n")[:2] == ["limit: p*(1 - p)**2", "  except at p = 1: 1"]
    page.get_by_text("The proof, written out").first.click()
    assert page.eval_on_selector(".proof td", "(e) => parseFloat(getComputedStyle(e).paddingRight)") >= 8
    page.wait_for_function(f"{CUT_OFF}.every((e) => e.previousElementSibling.matches('.sideways:not([hidden])'))")
    assert page.locator(".sideways:visible").count() == page.evaluate(f"{CUT_OFF}.length") >= (width == 360)
    page.get_by_text("All rules").click()
    page.wait_for_selector("[aria-sort=descending]")
    assert names.all_inner_texts() == ["172"] and page.input_value("[name=kind]") == "exponential"
    page.fill("[name=name]", "14")
    assert "emulation: asymptotic) hide rule 14." in page.inner_text("#hidden").lower()
    page.get_by_text("Clear the filters").click()
    assert names.first.inner_text() == "14" and page.is_hidden("#hidden")


def browse_the_census(page, index, width):
    page.goto(index.as_uri())
    page.click("#census")
    page.wait_for_selector("#index tbody tr")
    assert page.inner_text("#shown") == "16704 of 16704 rules"
    assert_legible(page, width)
    page.select_option("[name=answer]", "within 0.01")
    page.click("[data-sort=limitValue]")
    page.fill("[name=name]", "3298")
    rows = page.locator("#index tbody tr").evaluate_all(
        "(rows) => rows.map((row) => [...row.cells].map((e) => e.textContent).join('|'))"
    )
    assert any(row.startswith("32984|within 0.01|0.10579 to 0.11526, from n = 16 (proved); about") for row in rows)
    assert not any("|proved|" in row for row in rows)
    page.get_by_text("The atlas").click()
    page.wait_for_url("**/index.html")


def test_the_census_alone_has_its_data_and_no_link_to_an_atlas(run):
    assert run("atlas --census -o site").code == 0
    text = Path("site/census.html").read_text()
    assert 'href="census.csv"' in text and "index.html" not in text
    assert len(Path("site/census.csv").read_text().splitlines()) == 1 + 16_704


def test_answers_carry_over_as_the_atlas_says(rng):
    reached = {code for rule in pre.minimal_rules() for code in (rule.code, *relatives_of(rule))}
    assert reached == set(range(256))
    for states, inputs in ((2, 3), (2, 4), (3, 2)):
        rule, block = plain.random_rule(rng, states, inputs), plain.random_word(rng, states, 3)
        assert {rule.code, *relatives_of(rule)} == {each.code for each in rule.equivalents()}
        for code, (names, mirrored) in relatives_of(rule).items():
            changed = [names[int(cell)] for cell in block][:: -1 if mirrored else 1]
            assert pre.count(pre.Rule(code, states, inputs), changed, 3) == pre.count(rule, block, 3)


def test_densities_carry_over_in_the_words_of_the_atlas(rng):
    p, renamings = Fraction(1, 3), 0
    for rule in pre.minimal_rules():
        for code, relative in relatives_of(rule).items():
            if "from the initial density p is 1 minus rule OWN's from 1 \N{MINUS SIGN} p" in relative.in_words(True):
                renamings += 1
                assert pre.probability(code, "1", 3, p) == 1 - pre.probability(rule, "1", 3, 1 - p)
            else:
                assert "From a Bernoulli measure, its density is rule OWN's." in relative.in_words(True)
                assert pre.probability(code, "1", 3, p) == pre.probability(rule, "1", 3, p)
    assert renamings == 116 and pre.density(222, p).limit == 1 - pre.density(132, 1 - p).limit == Fraction(13, 15)
    rule, start = plain.random_rule(rng, 3, 2), [Fraction(1, 6), Fraction(1, 3), Fraction(1, 2)]
    for code, relative in relatives_of(rule).items():
        named = re.search(r"density of the state (\d) .* initial probabilities", relative.in_words(True))
        renamed = [start[relative.names.index(state)] for state in range(3)] if named else start
        found = pre.probability(pre.Rule(code, 3, 2), named[1] if named else "1", 3, renamed)
        assert found == pre.probability(rule, "1", 3, start)


def test_a_member_of_a_class_has_its_own_values(tmp_path):
    pre.run_survey(tmp_path / "s.sqlite", [30, 86], p="1/3", budget=WorkBudget(0.5))
    site, record = (
        pre.write_atlas(tmp_path / "s.sqlite", tmp_path / "site").parent,
        next(pre.read_survey(tmp_path / "s.sqlite")),
    )
    assert sorted(each.stem for each in site.glob("members/*.html")) == ["135", "149"]
    assert "the initial measure p = 2/3" in (site / "members/135.html").read_text()
    for code, relative in relatives_of(pre.Rule(30)).items():
        terms = carried_answers(record, relative)["density"]["terms"][:5]
        assert terms == list(map(str, pre.sequence(code, "1", 4, p="2/3" if relative.is_renamed else "1/3")))
    blocks = {
        f"block {cells:03b}": {"evidence": "", "terms": pre.sequence(110, f"{cells:03b}", 3)} for cells in range(8)
    }
    for code, relative in relatives_of(pre.Rule(110)).items():
        carried = carried_answers({"rule": "110", "answers": blocks}, relative)
        assert len(carried) == 8
        assert all(each["terms"] == pre.sequence(code, block[6:], 3) for block, each in carried.items())


def test_statements_with_the_states_exchanged():
    rows = {row["code"]: row for row in pre.census() if row["code"] in (1, 69)}
    assert cell(exchanged(census_statements(rows[1])[0])) == "5/32 for n = 0 mod 2, 15/16 for n = 1 mod 2"
    bounds, estimate, _ = map(exchanged, census_statements(rows[69]))
    assert cell(bounds).startswith("0.10276 to 0.10514 for n = 0 mod 2") and cell(estimate).startswith("about 0.1060")
    assert one_minus("sqrt(5)/5 ~ 0.447") == "1 - (sqrt(5)/5) ~ 0.553"


def test_the_atlas_has_the_response_curve():
    found = response(pre.Rule(128))
    assert found["formula"]["status"] == "proved" and found["curves"][8][20] == (0.5, 0.5**17)
    assert response(pre.Rule(128, inputs=4)) is None


def test_an_affine_rule_has_its_damage_for_every_plotted_step():
    assert damage(pre.Rule(90), None)["terms"] == [str(2 ** n.bit_count()) for n in range(31)]


def test_rule_110_has_its_growth_from_one_cell():
    found = from_a_seed(pre.Rule(110))[1]["on"]
    assert found["status"] == "proved" and "2852" in found["short_latex"] and len(found["short_latex"]) < 400


def test_without_pygraphviz_only_the_pictures_of_automata_are_lost(tmp_path):
    program = """
import sys
sys.modules["pygraphviz"] = None
from preimage.cli import main
sys.exit(main(["atlas", sys.argv[1], "-o", "site"]) or main("plot image 18 -o image.png".split()) == 0)
"""
    pre.run_survey(tmp_path / "s.sqlite", [32], density_only=True)
    done = subprocess.run(
        [sys.executable, "-c", program, "s.sqlite"], cwd=tmp_path, capture_output=True, text=True, check=False
    )
    assert done.returncode == 0 and "needs pygraphviz" in done.stderr and "Traceback" not in done.stderr
    text = (tmp_path / "site/rules/32.html").read_text()
    assert "The proof, written out" in text and "proof.svg" not in text and not (tmp_path / "image.png").exists()
    assert (
        "32-proof.svg"
        in (pre.write_atlas(tmp_path / "s.sqlite", tmp_path / "site").parent / "rules/32.html").read_text()
    )
