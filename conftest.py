import gc
from types import SimpleNamespace

import pytest

from preimage.lattices.runs import allowance
from preimage.runtime import budget, jit

gc.set_threshold(200_000)  # as the command line does: searches and the checker make many small objects


@pytest.fixture(autouse=True)
def _searches_do_not_race_the_clock(monkeypatch):
    """A search's time budget only sets its work here, so that it gives the same under any load."""
    monkeypatch.setattr(budget.Budget, "_is_timed", False)


@pytest.fixture(autouse=True)
def _terms_are_built(monkeypatch):
    """Tests compare formulas with terms, so those must not come from a formula. `test_shortcuts.py` undoes this."""
    monkeypatch.setattr("preimage.analysis.shortcuts.FEWEST_STEPS", float("inf"))


@pytest.fixture(autouse=True)
def _kernels_have_no_stand_ins(monkeypatch):
    """Small tests are to reach the kernels, whatever has been compiled before."""
    monkeypatch.setattr(jit.StandIns, "moves_left", -1)


@pytest.fixture
def before_numba_is_loaded(monkeypatch):
    """Bit planes are stepped by NumPy, as at the start of a process."""
    monkeypatch.setattr(allowance, "sys", SimpleNamespace(modules={}))
    monkeypatch.setattr(allowance.Allowance, "work_left", 1e12)
    yield
    assert allowance.Allowance.work_left < 1e12
