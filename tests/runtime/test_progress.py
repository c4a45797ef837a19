import os
import subprocess
import sys
import threading
from types import SimpleNamespace

import pytest

import preimage as pre
from preimage.runtime import progress


class Stream:
    def __init__(self, is_terminal):
        self.text, self.flushed, self.isatty = "", threading.Event(), lambda: is_terminal

    def write(self, text):
        self.text += text

    def flush(self):
        self.flushed.set()


@pytest.fixture(autouse=True)
def _no_delay(monkeypatch):
    monkeypatch.setattr(progress, "DELAY", 0.01)
    monkeypatch.setattr(progress, "_REFRESH", 0.01)
    monkeypatch.setattr("multiprocessing.parent_process", lambda: None)


def wait_for(stream, text):
    while text not in stream.text:
        assert stream.flushed.wait(60)
        stream.flushed.clear()


def test_a_terminal_is_told_and_the_line_is_taken_away(monkeypatch):
    monkeypatch.setattr(sys, "stderr", stream := Stream(True))
    with progress.doing(lambda: "so far 3"), progress.counting_off("rules", 4) as advance:
        advance()
        wait_for(stream, "s: 1 of 4 rules done, about")
    *_, shown, blank, end = stream.text.split("\r")
    assert "so far 3" in shown and blank.isspace() and len(blank) >= len(shown.rstrip()) and end == ""


def test_a_pipe_is_told_nothing(monkeypatch):
    monkeypatch.setattr(sys, "stderr", stream := Stream(False))
    before = threading.active_count()
    with progress.doing("counting"):
        assert threading.active_count() <= before
    assert stream.text == ""


def test_a_notebook_is_told(monkeypatch):
    stream = type("OutStream", (Stream,), {"__module__": "ipykernel.iostream"})(False)
    monkeypatch.setattr(sys, "stderr", stream)
    with progress.doing("proving"):
        wait_for(stream, "proving")
    assert stream.text.endswith(" \r")


def test_the_line_makes_way_for_other_output_and_comes_back(monkeypatch):
    monkeypatch.setattr(sys, "stderr", stream := Stream(True))
    with progress.doing("proving"):
        wait_for(stream, "proving")
        with progress.aside():
            assert stream.text.endswith(" \r")
            stream.text = ""
        wait_for(stream, "proving")


def test_tqdm_is_imported_for_the_first_line_and_leaves_the_start_method_open():
    script = """
import multiprocessing, sys
from preimage.runtime import progress
sys.stderr.isatty, progress.DELAY = lambda: True, 1e6
with progress.doing(), progress.aside():
    assert "tqdm" not in sys.modules
    progress._LINE.show("working")
multiprocessing.set_start_method("spawn")
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.returncode == 0 and "working" in done.stderr, done.stderr


def test_each_rung_of_the_ladder_is_named_with_the_best_answer_so_far(monkeypatch):
    seen = set()

    class Recording(list):
        def append(self, activity):
            seen.add(activity if isinstance(activity, str) else activity())
            super().append(activity)

    monkeypatch.setattr(progress._LINE, "activities", Recording())
    pre.density(44)
    pre.long_run(6, budget=pre.Budget(seconds=0.5))
    assert {"counting n = 7", "proving", "so far a conjectured formula", "simulating", "seeking bounds"} <= seen
    assert any(text.startswith("so far an estimate of 0.24") for text in seen)


def test_the_search_for_a_nested_pattern_in_a_plane_is_named(monkeypatch):
    seen = []

    def no_claims(*given):
        seen.append(progress._LINE.activities[-1:])
        return []

    monkeypatch.setattr("preimage.proofs.finders.seeds.nested_plane._all_claims", no_claims)
    pre.seed_formula("B1/S", "middle", budget=pre.Budget(seconds=0.5))
    assert seen and all(each == ["proving"] for each in seen)


def test_a_stream_that_can_only_write_is_told_nothing(monkeypatch):
    written = []
    monkeypatch.setattr(sys, "stderr", SimpleNamespace(write=written.append))
    assert pre.count(110, "1", 3) == 66 and not written


@pytest.mark.parametrize(("columns", "words"), [(40, 7), (0, 50)])
def test_the_line_fits_standard_error(monkeypatch, columns, words):
    stream = Stream(True)
    stream.fileno = lambda: 2
    monkeypatch.setattr(sys, "stderr", stream)
    monkeypatch.setattr(os, "get_terminal_size", {2: os.terminal_size((columns, columns))}.get)
    with progress.doing(" ".join(["long"] * 50)):
        wait_for(stream, "long")
    assert stream.text.split("\r")[1].count("long") == words
