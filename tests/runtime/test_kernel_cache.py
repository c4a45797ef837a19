import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import preimage as pre
from preimage.automata.weighing import dense_kernels, weigh_kernels
from preimage.runtime import instructions
from preimage.runtime.fingerprint import fingerprint

PIPED = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
KERNEL = """
import sys
from preimage.runtime.jit import kernel

@kernel
def width(letters):
    return len(letters)

print(width((0,) * int(sys.argv[1])), "loaded" if width.stats.cache_hits else "compiled")
"""


def test_the_kernel_cache_recovers_by_itself(tmp_path):
    resource = pytest.importorskip("resource")
    (script := tmp_path / "script.py").write_text(KERNEL)
    # With no room, Python could leave bytecode cut short.
    environment = {**os.environ, "PYTHONDONTWRITEBYTECODE": "1", "NUMBA_CACHE_DIR": str(tmp_path / "cache")}

    def both(**options):
        runs = [subprocess.Popen([sys.executable, script, k], env=environment, **PIPED, **options) for k in "23"]
        return ["".join(run.communicate()).strip() for run in runs]

    def no_room():
        resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))

    assert both(preexec_fn=no_room) == both() == ["2 compiled", "3 compiled"]
    first, second = (tmp_path / "cache").rglob("*.nb?")
    first.write_bytes(b"")
    second.write_bytes(second.read_bytes()[:-50] + bytes(50))
    assert both() == ["2 compiled", "3 compiled"]
    assert both() == ["2 loaded", "3 loaded"]


def output(folder, *arguments, **settings):
    environment = {**os.environ, "PYTHONDONTWRITEBYTECODE": "1", "NUMBA_CACHE_DIR": str(folder / "cache"), **settings}
    done = subprocess.run([sys.executable, *arguments], cwd=folder, env=environment, **PIPED)
    return (done.stdout + done.stderr).strip()


def test_an_upgrade_in_place_compiles_again_what_it_changes(tmp_path):
    """The kernel is in a file that stays the same, and takes a constant and a helper from the package."""
    shutil.copytree(Path(pre.__file__).parent, tmp_path / "preimage", ignore=shutil.ignore_patterns("__pycache__"))
    (tmp_path / "script.py").write_text("""
import numpy as np
from preimage.automata.weighing.weigh_kernels import RADIX_BITS
from preimage.runtime.jit import kernel, lowest_bit

@kernel
def total(word):
    return RADIX_BITS + int(lowest_bit(word))

print(int(total(np.uint64(8))), "loaded" if total.stats.cache_hits else "compiled")
""")

    def upgraded(name, old, new):
        (path,) = (tmp_path / "preimage").rglob(name)
        path.write_text(path.read_text().replace(old, new))
        return output(tmp_path, "script.py")

    assert output(tmp_path, "script.py") == "34 compiled"
    assert upgraded("weigh_kernels.py", "RADIX_BITS = 31", "RADIX_BITS = 30") == "33 compiled"
    assert upgraded("instructions.py", "builder.cttz", "builder.ctlz") == "90 compiled"
    assert upgraded("weigh_kernels.py", "The backward pass", "A pass") == "90 loaded"


@pytest.mark.parametrize(
    ("owner", "name", "value"),
    [
        (dense_kernels, "RADIX_BITS", 30),
        (dense_kernels, "PRIME", 101),  # in a kernel that it calls
        (dense_kernels, "HALF_BYTES", 32),  # in a helper of a helper
        (instructions, "HALF_BYTES", 32),  # in a class that an intrinsic uses
        (instructions._Vectors, "load", lambda self, pointer: None),
    ],
)
def test_the_fingerprint_covers(monkeypatch, owner, name, value):
    before = fingerprint(dense_kernels.weigh_dense), fingerprint(weigh_kernels.weigh_plain)
    monkeypatch.setattr(owner, name, value)
    assert fingerprint(dense_kernels.weigh_dense) != before[0] and fingerprint(weigh_kernels.weigh_plain) == before[1]


def test_every_kernel_has_the_same_fingerprint_in_each_process(tmp_path):
    script = """
import importlib, pkgutil, preimage
from preimage.runtime.fingerprint import fingerprint
for module in pkgutil.walk_packages(preimage.__path__, "preimage."):
    if module.name.endswith("kernels"):
        found = vars(importlib.import_module(module.name)).values()
        print([fingerprint(each) for each in found if hasattr(each, "py_func")])
"""
    first, second = (output(tmp_path, "-c", script, PYTHONHASHSEED=seed) for seed in "12")
    assert first == second and first.count(",") > 30


@pytest.mark.parametrize(
    "change",
    [
        "del caching.FunctionCache",
        "caching.Cache.__init__ = lambda self, function: None",
        "caching.Cache._index_key = None",
    ],
)
def test_another_cache_interface_means_no_cache(tmp_path, change):
    loaded = "import numba\nfrom numba.core import caching\nnumba.njit(lambda: 0)()"
    (tmp_path / "script.py").write_text(f"{loaded}\n{change}\n{KERNEL}")
    assert output(tmp_path, "script.py", "2") == "2 compiled" and not list(tmp_path.rglob("*.nb?"))


def test_running_without_the_compiler_is_refused_by_name(tmp_path):
    shown = output(tmp_path, "-m", "preimage", "formula", "172", "101", NUMBA_DISABLE_JIT="1")
    assert shown.startswith("error: NUMBA_DISABLE_JIT is set") and "Traceback" not in shown
