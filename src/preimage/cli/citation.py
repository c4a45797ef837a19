"""How to cite the package, and what made a result."""

from __future__ import annotations

import shlex

import preimage

RELEASE_YEAR = 2027

_arguments: list[str] = []


def bibtex() -> str:
    """Plain BibTeX knows neither the type software nor the field version, so the note gives both."""
    return rf"""@misc{{preimage,
  author = {{{{The preimage developers}}}},
  title = {{preimage: exact statistics of cellular automata}},
  year = {{{RELEASE_YEAR}}},
  version = {{{preimage.__version__}}},
  note = {{Software, version {preimage.__version__}}}
}}

@article{{fuks2003,
  author = {{Fuk{{\'s}}, Henryk}},
  title = {{Sequences of preimages in elementary cellular automata}},
  journal = {{Complex Systems}},
  volume = {{14}},
  pages = {{29--43}},
  year = {{2003}},
  doi = {{10.25088/ComplexSystems.14.1.29}},
  eprint = {{1305.6533}},
  archiveprefix = {{arXiv}}
}}"""


def remember(arguments: list[str]) -> None:
    _arguments[:] = arguments


def made_by() -> dict[str, str]:
    return {"version": preimage.__version__, "command": shlex.join(["preimage", *_arguments])}


def latex_comment() -> str:
    """Return the version and the command as one line of ASCII, so that the user's text cannot leave the comment."""
    record = made_by()
    return f"% preimage {record['version']}: {ascii(record['command'])[1:-1]}"
