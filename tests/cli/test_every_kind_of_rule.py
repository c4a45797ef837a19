"""Every command answers, or refuses with a message, under every kind of rule."""

import shlex

import pytest

RULES = [
    "4",
    "async:4 rate=1/3",
    "async:4 rate=a",
    "hybrid:4,0",
    "4 update=0,1",
    "4 update=sequential",
    "block:0,2,1,3",
    "4 update=random",
    "hybrid:4,0 update=random",
    "async:4 rate=1/2 update=random",
    "B/S1V",
    "/2/9",
]
COMMANDS = [
    "info",
    "info -f json",
    "run --random -n 2 --seed 1",
    "count 1",
    "list 1",
    "list 1 --one",
    "blocks -l 1",
    "ring 0110",
    "gardens -l 4",
    "gardens -l 2x2",
    "attractors -l 4",
    "attractors -l 2x2",
    "attractors -l 4 --periodic 1",
    "attractors -l 2x2 --periodic 1",
    "attractors -l 4 --schedules all",
    "absorption -l 4",
    "classify -l 4",
    "seed -n 2 --seconds 0.01",
    "estimate -n 2 --error 0.1",
    "estimate -n 2 --order 1",
    "damage --profile -n 1",
    "image",
    "conserved --order 1",
    "repeat 1",
]


@pytest.mark.parametrize("rule", RULES)
def test_no_command_crashes(run, rule):
    codes = [run(name, rule, *options).code for name, *options in map(str.split, COMMANDS)]
    assert set(codes) <= {0, 2, 3} and codes[:3] == [0, 0, 2 if "rate=a" in rule else 0]


def test_info_describes_a_rule_that_updates_one_random_cell(run):
    out = run("info", "178 update=random").out
    facts, suggested = out.split("worth running next:\n")
    assert "a step updates: one cell, drawn uniformly" in facts and "local rule: 178" in facts
    assert [run(*shlex.split(line)[1:]).code for line in suggested.splitlines()] == [0, 0]


@pytest.mark.parametrize("rule", ["110 update=0,1", "block:0,2,1,3", "hybrid:90,150"])
def test_a_survey_names_the_whole_rule_that_it_refuses(run, rule):
    assert rule in run("survey", rule).err


@pytest.mark.parametrize("rule", ["B3/S23", "60R"])
def test_basins_have_a_default_size_that_can_be_drawn(run, rule):
    assert run("plot basins", rule, "--dpi", 10).code == 0


def test_options_that_need_another_say_so(run):
    assert "takes no --limit" in run("gardens 110 -l 4 --limit 3").err + run("ring 110 0110 --limit 3").err
    assert "--periodic" in run("attractors Life --shape 3x3 --boundary infinite").err
