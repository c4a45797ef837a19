import gc
from pathlib import Path

import pytest

from preimage.runtime import budget

gc.set_threshold(200_000)  # as the command line does: searches and the checker make many small objects


def pytest_collection_modifyitems(items):
    long = set(Path(__file__).with_name("tests").joinpath("long.txt").read_text().splitlines())
    for item in items:
        if item.nodeid in long:
            item.add_marker("long")


@pytest.fixture(autouse=True)
def _searches_do_not_race_the_clock(monkeypatch):
    """A search's time budget only sets its work here, so that it gives the same under any load."""
    monkeypatch.setattr(budget.Budget, "_is_timed", False)
