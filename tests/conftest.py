import random
import sys
from types import SimpleNamespace

import pytest

from preimage.cli import main


@pytest.fixture
def rng(request):
    return random.Random(request.node.name)


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    """Run the command line in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)
    digits = sys.get_int_max_str_digits()

    def run(*arguments):
        words = arguments[0].split() + [str(word) for word in arguments[1:]]
        code = main(words)
        sys.set_int_max_str_digits(digits)
        return SimpleNamespace(code=code, **capsys.readouterr()._asdict())

    return run
