"""Rules about the source that no linter holds."""

import ast
import pkgutil
import re
from collections import Counter
from pathlib import Path

import pytest

import preimage

SOURCE = Path(preimage.__file__).parent


@pytest.fixture(scope="module")
def trees():
    return {path.relative_to(SOURCE).as_posix(): ast.parse(path.read_text("utf-8")) for path in SOURCE.rglob("*.py")}


def test_one_module_calls_anything_proved(trees):
    """Elsewhere the status may only be compared. `make lint` holds which modules may import that one."""
    giving = set()
    for name, tree in trees.items():
        compared = {part for node in ast.walk(tree) if isinstance(node, ast.Compare) for part in ast.walk(node)}
        for node in set(ast.walk(tree)) - compared:
            if getattr(node, "id", None) == "PROVED" or (isinstance(node, ast.Constant) and node.value == "proved"):
                giving.add(name)
    assert giving == {"results/statements.py", "proofs/consequences/proved.py"}  # the first defines the word


def test_no_text_or_list_is_multiplied_by_a_condition(trees):
    def is_condition(node):
        return isinstance(node, ast.Compare | ast.BoolOp) or ast.unparse(node).startswith(
            ("not ", "bool(", "any(", "is_")
        )

    products = [
        (name, node)
        for name, tree in trees.items()
        for node in ast.walk(tree)
        if isinstance(node, ast.BinOp)
        and isinstance(node.op, ast.Mult)
        and ast.unparse(node.left).lstrip("f")[0] in "'\"["
    ]
    assert products and [(name, node.lineno) for name, node in products if is_condition(node.right)] == []


def test_what_the_benchmarks_import_exists():
    scripts = [
        ast.parse(path.read_text("utf-8")) for path in (Path(__file__).parent.parent / "benchmarks").glob("*.py")
    ]
    wanted = [
        f"{node.module}.{each.name}"
        for script in scripts
        for node in ast.walk(script)
        if isinstance(node, ast.ImportFrom) and node.module.startswith("preimage")
        for each in node.names
    ]
    assert len(list(map(pkgutil.resolve_name, wanted))) > 20


def test_no_folder_has_more_than_twenty_modules(trees):
    sizes = Counter(name.rpartition("/")[0] for name in trees)
    assert {folder: size for folder, size in sizes.items() if size > 20} == {}


def test_few_places_ask_for_the_class_of_a_rule(trees):
    """A rule answers for itself, or the method is chosen once where a question is built."""
    kinds = re.compile(r"\b\w*Rule\b")

    def asks(node):
        if isinstance(node, ast.Compare):
            return ast.unparse(node.left).endswith(".dimension")
        if isinstance(node, ast.Match):
            return any(kinds.search(ast.unparse(case.pattern)) for case in node.cases)
        called = ast.unparse(node.func) if isinstance(node, ast.Call) else ""
        return called == "plane_rule_in" or (called == "isinstance" and kinds.search(ast.unparse(node.args[1])))

    places = [(name, node.lineno) for name, tree in trees.items() for node in ast.walk(tree) if asks(node)]
    assert 0 < len(places) <= 25, places
