"""A clock that runs out gives the best so far. Here time passes only with work, so no test depends on the load."""

from fractions import Fraction

import pytest

import preimage as pre
from preimage import Budget
from preimage.estimates.batches import Batch
from preimage.runtime import budget
from preimage.runtime.costs import WORK_A_SECOND


@pytest.fixture
def clock(monkeypatch):
    """Return a clock whose `slowness` is the seconds that a second's work takes."""

    class Slow:
        seconds, slowness, each_advance, compiling = 0.0, 1, 0, 0.0

        @classmethod
        def now(cls):
            return cls.seconds

    spend, advance = budget.Meter.spend, Batch.advance

    def slow_spend(meter, work):
        """Real work looks at the clock as it goes, so it ends just after its meter does."""
        seconds = Slow.slowness * min(work, max(meter.work_left, 0)) / WORK_A_SECOND
        Slow.seconds += min(seconds, max(meter.remaining, 0) + 0.001)
        spend(meter, work)

    def slow_advance(batch, steps):
        Slow.seconds += Slow.each_advance
        advance(batch, steps)

    monkeypatch.setattr(budget, "Clock", Slow)
    monkeypatch.setattr(budget, "cores", lambda: 1)
    monkeypatch.setattr(budget.Budget, "_is_timed", True)
    monkeypatch.setattr(budget.Meter, "spend", slow_spend)
    monkeypatch.setattr(Batch, "advance", slow_advance)
    return Slow


def test_a_simulation_gives_the_runs_that_it_finished(clock):
    clock.each_advance, question = 0.1, {"rule": "noisy:110 rate=1/10", "blocks": "1", "steps": 2, "p": "1/3"}
    found = pre.simulate(**question, budget=Budget(2))
    assert 2 < clock.seconds < 2.5 and found.steps == 2
    assert abs(found.value - pre.probability(**question)) < 4 * found.error < 0.004


def test_a_simulation_that_finished_no_run_says_how_far_it_got(clock):
    clock.each_advance = 1
    with pytest.warns(UserWarning, match="the estimate is for n = "):
        found = pre.simulate(22, steps=20_000, budget=Budget(2))
    assert 0 < found.steps < 20_000 and abs(found.value - 0.351) < 0.005


@pytest.mark.parametrize("slowness", [1.5, 4])
@pytest.mark.parametrize(
    ("rule", "block", "p"),
    [(88, "1", "2/5"), ("async:36 rate=1/2", "1", "1/2"), (6, pre.BlockSum({"1": 1, "10": -1}), "1/3")],
)
def test_a_slow_machine_still_gets_proved_bounds(clock, rule, block, p, slowness):
    clock.slowness = slowness
    found = pre.long_run(rule, blocks=block, p=p, budget=Budget(4))
    assert all(upper - lower <= Fraction(3, 4) for lower, upper in found.bounds)
    assert 3 < clock.seconds < 4 + 0.5 * slowness
    if found.start < 12:
        lower, upper = found.bounds[found.start % found.period]
        assert lower <= pre.probability(rule, block, found.start, p) <= upper


def test_a_slow_machine_still_bounds_the_limit_of_an_ergodic_rule(clock):
    clock.slowness = 8
    found = pre.long_run("async:1 rate=1/2", budget=Budget(4))
    assert found.ergodic and "average" in found.certificates and found.average[0] < 0.308 < found.average[1]


@pytest.fixture
def hurried(clock, monkeypatch):
    """Each look at the clock takes a millisecond, so work that never looks is not stopped."""

    def now():
        clock.seconds += 0.001
        return clock.seconds

    monkeypatch.setattr(clock, "now", now)
    return clock


@pytest.mark.parametrize(
    "line",
    [
        "attractors 232 --periodic 1 -l 100000000",
        "attractors 110 -l 14 -f graphml",
        "attractors 110 -l 14 -f dot",
        "blocks 110 -l 14",
        "list 18 0000000000000000000000000000000000000000 --sample 1000000",
        "estimate 110 -n 30000 --vary p=1/4:1/4:1",
        "plot phase 110 -n 30000 --vary p=1/4:1/4:1",
        "plot density totalistic:777 -k 3 -n 10000",
    ],
)
def test_a_command_keeps_to_its_time(run, hurried, line):
    result = run(f"{line} --seconds 1")
    assert result.code == 3 and "time budget" in result.err and hurried.seconds < 1.1


def test_info_leaves_out_what_it_has_no_time_for(run, hurried):
    result = run("info 123456789123 -m 9 --seconds 0.1")
    assert result.code == 0 and "the witness left out: the time budget" in result.err and "surjective: no" in result.out
