"""A survey as a static site that works offline."""

from __future__ import annotations

import functools
import hashlib
import io
import json
import os
import re
from collections.abc import Callable
from importlib.resources import files
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote

import numpy as np
from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup
from matplotlib.figure import Figure
from PIL import Image

from preimage.blocks import Array
from preimage.errors import PreimageError
from preimage.lattices.runs.evolving import evolve
from preimage.lattices.runs.run import random_row
from preimage.proofs.consequences.certificates import parse_certificate
from preimage.proofs.consequences.stored import of_a_long_run
from preimage.report.pictures.automaton_plots import natural_size, plot_proof
from preimage.report.pictures.layouts import has_graphviz
from preimage.report.tables import short_name
from preimage.report.text import cell, lines
from preimage.report.written.formats import proof_html
from preimage.results.statements import Statement
from preimage.rules.random_rule import RandomRule, read_any_rule
from preimage.rules.rule import Rule
from preimage.survey.atlas_facts import (
    damage,
    density,
    from_a_seed,
    is_elementary,
    response,
    simulated_density,
    small_rings,
    solution,
)
from preimage.survey.census import census, census_csv, census_estimates, census_statements
from preimage.survey.charts import chart
from preimage.survey.classes import Relative, relatives_of
from preimage.survey.job import Record
from preimage.survey.members import (
    carried_answer,
    carried_answers,
    carried_statement,
    exchanged,
    is_a_fraction,
    one_minus,
)
from preimage.survey.results import open_results
from preimage.survey.summary import (
    EMULATIONS,
    KINDS,
    STATUSES,
    ending_of,
    long_run_text,
    strongest_statements,
    table_text,
)
from preimage.text.decimals import rounded
from preimage.text.display import typeset
from preimage.text.exact import parse_number
from preimage.text.files import write_file

_MARKER = ".preimage-atlas"
_PLACES = 30
_LONGEST_LIMIT, _MOST_LIMITS = 24, 4  # the characters of an exact limit, and the limits, that stay unfolded
_SIGNS = {"<=": "\N{LESS-THAN OR EQUAL TO}", ">=": "\N{GREATER-THAN OR EQUAL TO}", "+/-": "\N{PLUS-MINUS SIGN}"}


class _Relation(NamedTuple):
    words: str
    is_renamed: bool


def _download(certificate: object) -> str:
    """Browsers will not download a local file from a link, but they will download the link's own data."""
    text = certificate if isinstance(certificate, str) else json.dumps(certificate, separators=(",", ":"))
    return "data:application/json," + quote(text, safe=",:[]{}")


def _rounded(term: str) -> str:
    return rounded(parse_number(term)) or term


def _png(cells: Array, states: int) -> bytes:
    image = io.BytesIO()
    Image.fromarray((255 - cells.astype(int) * 255 // (states - 1)).astype(np.uint8)).save(image, "PNG")
    return image.getvalue()


def _slug(text: str) -> str:
    return text if re.fullmatch("[0-9]{1,3}", text) else hashlib.sha256(text.encode()).hexdigest()[:16]


def _prepare(folder: Path) -> None:
    try:
        if folder.exists() and not (folder / _MARKER).exists() and any(folder.iterdir()):
            raise PreimageError(f"{folder} holds other files, and is left as it is: name a new or empty folder")
        for pages in ("rules", "members"):
            (folder / pages).mkdir(parents=True, exist_ok=True)
        (folder / _MARKER).touch()
    except OSError as error:
        raise PreimageError(f"cannot write to {folder}: {error.strerror}") from None
    for asset in ("atlas.css", "atlas.js"):
        write_file(folder / asset, files("preimage.survey").joinpath("templates", asset).read_bytes())


def _long_run_value(record: Record) -> float | None:
    """Return the number by which the index sorts."""
    density = record["answers"].get("density", {})
    texts = density.get("cycle_decimals") or density.get("cycle", ())
    if not texts and record["estimate"] is None and record["lower_bound"]:
        texts = f"{record['lower_bound']}, {record['upper_bound']}".split(", ")
    values = [parse_number(each) for each in texts if re.fullmatch("[0-9./]+", each)]
    return float(sum(values) / len(values)) if values else record["estimate"]


def _with_signs(text: str) -> str:
    for plain, sign in _SIGNS.items():
        text = text.replace(plain, sign)
    return text


def _lines(statement: Statement) -> list[str]:
    return [_with_signs(line) for line in lines(statement, places=_PLACES)]


def _proof_of_the_density(folder: Path, slug: str, record: Record) -> Markup | None:
    """Write the picture of a folded proof of the density, and return the picture with its explanation.

    Certificates of other kinds would take long to check again. The picture needs pygraphviz.
    """
    density = record["answers"].get("density", {})
    stored = density.get("certificate") if density.get("status") == "proved" else None
    if not stored or stored["proof"]["kind"] != "folded":
        return None
    try:
        certificate = parse_certificate(json.dumps(stored), "the stored certificate")
    except PreimageError:
        return None
    if not has_graphviz():
        return proof_html(certificate)
    picture = io.BytesIO()
    figure = Figure(layout="constrained")
    figure.set_size_inches(natural_size(plot_proof(certificate, figure.subplots())))
    figure.savefig(picture, format="svg", bbox_inches="tight", metadata={"Date": None})
    write_file(folder / f"{slug}-proof.svg", picture.getvalue())
    image = Markup('<img src="{}-proof.svg" alt="The automaton of the proof">').format(slug)
    image = Markup('<div class="scroll automaton">{}</div>').format(image)
    return image + proof_html(certificate)


def _class_of(rule: Rule, is_uniform: bool) -> dict[str, _Relation]:
    """Return the rule's relation to each other rule of its class, by that rule's text."""
    settings = str(rule).partition(" ")[2]
    return {
        f"{code} {settings}".strip(): _Relation(each.in_words(is_uniform), each.is_renamed)
        for code, each in relatives_of(rule).items()
    }


def _numbered(rows: list[Record]) -> list[_Relation]:
    """Put numbers in place of the relations, which thousands of rows share. Return the replaced relations."""
    numbers: dict[_Relation, int] = {}
    for row in rows:
        row["same"] = {other: numbers.setdefault(each, len(numbers)) for other, each in row["same"].items()}
    return list(numbers)


def _write_pictures(folder: Path, slug: str, rule: Rule | RandomRule, p: str | None) -> bool:
    """Return whether there is a picture of the rule's table."""
    write_file(folder / f"{slug}.png", _png(evolve(rule, random_row(rule.states, 120, p, 0), 59, rng=0), rule.states))
    table = getattr(rule, "_repr_svg_", lambda: None)()  # as a notebook would show it
    if table:
        write_file(folder / f"{slug}.svg", table)
    return bool(table)


def _write_growth(folder: Path, slug: str, rule: Rule) -> dict[str, Record]:
    """Write the picture of what one cell grows to, and return the proved formulas for that growth."""
    cells, formulas = from_a_seed(rule)
    write_file(folder / f"{slug}-seed.png", _png(cells, rule.states))
    return formulas


def _write_member(folder: Path, code: int, relative: Relative, source: Record, render: Callable[..., str]) -> None:
    """Write the page of an elementary rule that was not surveyed. `source` is what fills its class's page.

    The growth from one cell is sought afresh, since exchanging the states changes the seed. A solution is sought only
    if the surveyed rule has one.
    """
    rule, slug, record, p = Rule(code), str(code), source["record"], source["p"]
    answers = carried_answers(record, relative)
    ending, long_run = ([carried_statement(each, relative) for each in source[key]] for key in ("ending", "long_run"))
    if relative.is_renamed:
        p = p and one_minus(p)
        if record["density_status"] != "unknown" and (own := density(rule, p))["status"] != "unknown":
            answers["density"] = own
            ending = ending_of({"answers": answers}) if own["status"] == record["density_status"] else ending
    facts = {
        **source,
        "record": {"rule": slug, "name": slug, "error": record["error"], "answers": answers},
        "source": record["rule"],
        "p": p,
        "ending": ending,
        "long_run": long_run,
        "simulated": [1 - each if relative.is_renamed else each for each in source["simulated"]],
        "damage": carried_answer(source["damage"], record["rule"]),
        "response": response(rule),
        "same": _class_of(rule, p is None),
        "seeded": _write_growth(folder, slug, rule),
        "solution": source["solution"] and solution(rule),
        "proof": None,
    }
    write_file(folder / f"{slug}.html", render(**facts, slug=slug, has_table=_write_pictures(folder, slug, rule, p)))


def _write_rule(site: Path, record: Record, p: str | None, pages: dict[str, str], render: Callable[..., str]) -> Record:
    """Write a rule's page and pictures, and the pages of its class. Return the rule's row of the index.

    `pages` has the address of every page so far, and of every surveyed rule, by the rule's text.
    """
    rule = read_any_rule(record["rule"])
    folder, slug = site / "rules", _slug(record["rule"])
    facts: Record = {"seeded": None, "rings": [], "response": None, "damage": None, "same": {}, "solution": None}
    relatives, carries_over = {}, False
    if isinstance(rule, Rule):
        carries_over = rule.states == 2 and (p is None or is_a_fraction(p))
        if carries_over and is_elementary(rule) and record["rule"] == str(rule.code):
            relatives = relatives_of(rule)
        seeded = _write_growth(folder, slug, rule)
        facts = {"seeded": seeded, "rings": small_rings(rule), "response": response(rule), "damage": damage(rule, p)}
        facts |= {"same": _class_of(rule, p is None), "solution": solution(rule)}
    facts |= {
        "record": record,
        "source": None,
        "p": p,
        "pages": pages,
        "ending": ending_of(record),
        "long_run": list(of_a_long_run(record["long_run"], "c")) if record["long_run"] else [],
        "proof": _proof_of_the_density(folder, slug, record),
        "simulated": simulated_density(record, p),
    }
    members = {code: each for code, each in relatives.items() if str(code) not in pages}
    pages.update({str(code): f"members/{code}" for code in members})
    for code, relative in members.items():
        _write_member(site / "members", code, relative, facts, render)
    write_file(folder / f"{slug}.html", render(**facts, slug=slug, has_table=_write_pictures(folder, slug, rule, p)))
    own = {}
    if carries_over:
        limit = _with_signs(table_text(map(exchanged, strongest_statements(record))))
        own = {"exchanged": {"limit": f"from p = {one_minus(p)}: {limit}" if p and limit else limit}}
    blocks = [answer["status"] for question, answer in record["answers"].items() if question.startswith("block")]
    return {
        **own,
        "page": f"rules/{slug}",
        "pages": {other: pages[other] for other in facts["same"] if other in pages},
        "rule": record["rule"],
        "same": facts["same"],
        "name": short_name(record["name"]),
        "status": "failed" if record["status"] == "failed" else record["density_status"],
        "blocks": max(blocks, key=STATUSES.index, default=None),
        "kind": record["density_kind"],
        "limit": _with_signs(long_run_text(record)),
        "limitValue": _long_run_value(record),
        "emulation": record["emulation"],
        "emulationStatus": record["emulation_status"],
    }


def _templates() -> Environment:
    templates = Environment(
        loader=PackageLoader("preimage.survey"), autoescape=True, undefined=StrictUndefined, trim_blocks=True
    )
    templates.filters.update(
        typeset=typeset,
        rounded=_rounded,
        chart=chart,
        download=_download,
        short=short_name,
        lines=_lines,
        long_run=of_a_long_run,
    )
    return templates


def _folded(record: Record, is_exchanged: bool) -> str | None:
    """Return what stands for long exact limits until the reader opens them."""
    limits = (record["limit"] or "").split(", ")
    if max(map(len, limits)) <= _LONGEST_LIMIT and len(limits) <= _MOST_LIMITS:
        return None
    values = list(map(parse_number, record["limit_decimals"].split(", ")))
    least, greatest = (rounded(1 - each if is_exchanged else each, 6) for each in (min(values), max(values)))
    if least is None or greatest is None:  # an integer has no decimal
        return f"{len(values)} limits ({record['answer']})"
    if len(values) == 1:
        return f"about {least} ({record['answer']})"
    least, greatest = (greatest, least) if is_exchanged else (least, greatest)
    return f"{len(values)} limits, from about {least} to about {greatest} ({record['answer']})"


def _census_cells(record: Record, is_exchanged: bool) -> Record:
    statements, terms = census_statements(record), record["first_terms"]
    if is_exchanged:
        statements = list(map(exchanged, statements))
        terms = terms and ", ".join(map(one_minus, terms.split(", ")))
    cells = [str(record["code"]), record["answer"], _with_signs("; ".join(map(cell, statements))), terms]
    folded = _folded(record, is_exchanged)
    return {"cells": cells, "folded": folded} if folded else {"cells": cells}


def _census_row(record: Record) -> Record:
    phases = [each.value for each in census_estimates(record)]
    value = sum(phases) / len(phases) if phases else None
    if record["least"] is not None and (value is None or record["answer"] == "within 0.01"):
        value = (float(record["least"]) + float(record["greatest"])) / 2
    return {
        "rule": record["rule"],
        "name": str(record["code"]),
        "same": _class_of(Rule(record["code"], inputs=4), True),
        "answer": record["answer"],
        "limitValue": value,
        **_census_cells(record, False),
        "exchanged": _census_cells(record, True),
    }


def write_census_index(site: Path, with_atlas: bool = False) -> Path:
    """Write the page of the four-input census and its data, into the folder of an atlas or a new folder."""
    _prepare(site)
    rows, has_atlas = list(map(_census_row, census())), with_atlas or (site / "index.html").exists()
    page = _templates().get_template("census.html").render(rows=rows, relations=_numbered(rows), has_atlas=has_atlas)
    write_file(site / "census.csv", census_csv())
    write_file(site / "census.html", page)
    return site / "census.html"


def write_atlas(results: str | os.PathLike[str], folder: str | os.PathLike[str]) -> Path:
    """Write the atlas of a survey: a static site with a page for each rule.

    Parameters
    ----------
    results
        The file that `run_survey` wrote.
    folder
        A new folder, or a folder with an earlier atlas, which is replaced.

    Returns
    -------
    pathlib.Path
        The index page, to open in a browser.
    """
    site, templates = Path(folder), _templates()
    with open_results(results) as survey:
        _prepare(site)
        settings = survey.settings
        render = functools.partial(templates.get_template("rule.html").render, settings=settings)
        pages = {rule: f"rules/{_slug(rule)}" for rule in survey.rule_texts}
        rows = [_write_rule(site, record, settings.get("p"), pages, render) for record in survey.rules()]
    choices = {"status": STATUSES, "kind": KINDS, "emulation": EMULATIONS}
    index = templates.get_template("index.html").render(
        rows=rows,
        relations=_numbered(rows),
        settings=settings,
        choices=choices,
        has_census=(site / "census.html").exists(),
    )
    write_file(site / "index.html", index)
    return site / "index.html"
