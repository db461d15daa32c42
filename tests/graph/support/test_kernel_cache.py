import os
import shutil
import subprocess
import sys

from tests.support.processes import ROOT

DIGEST = """
from graph.support.kernel_cache import source_digest
print(source_digest("routing.timetable.search.kernels.mcraptor"))
"""
COUNT_COMPILATIONS = """
import sys
import numpy as np
from routing.api.polyline_kernel import encode_steps

print("ready", flush=True)
sys.stdin.readline()
text = np.empty(2, np.uint8)
encode_steps(np.ones((1, 2), np.int64), text, np.empty(1, np.int64))
assert bytes(text) == b"AA"
print(sum(encode_steps.stats.cache_misses.values()))
"""


def digest_in(folder):
    return subprocess.check_output([sys.executable, "-c", DIGEST], cwd=folder, text=True)


def test_a_kernel_is_compiled_again_only_when_something_that_it_uses_changes(tmp_path):
    for package in ("graph", "routing"):
        shutil.copytree(ROOT / package, tmp_path / package, ignore=shutil.ignore_patterns("__pycache__"))
    with (tmp_path / "routing/places/geocoder.py").open("a") as unrelated:
        unrelated.write("# changed\n")
    assert digest_in(tmp_path) == digest_in(ROOT)

    with (tmp_path / "routing/timetable/arrays.py").open("a") as used:
        used.write("# changed\n")
    assert digest_in(tmp_path) != digest_in(ROOT)


def test_of_two_processes_that_need_a_kernel_only_one_compiles_it(tmp_path):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    racers = [
        subprocess.Popen([sys.executable, "-c", COUNT_COMPILATIONS], env=environment, **pipes)
        for _ in range(2)
    ]
    assert [racer.stdout.readline() for racer in racers] == ["ready\n", "ready\n"]
    for racer in racers:
        print("go", file=racer.stdin, flush=True)
    assert sorted(racer.communicate()[0] for racer in racers) == ["0\n", "1\n"]


def test_damaged_kernels_are_compiled_again(tmp_path):
    def compilations():
        command = [sys.executable, "-c", COUNT_COMPILATIONS]
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
        return int(subprocess.check_output(command, env=environment, input=b"go").split()[-1])

    assert compilations() == 1
    (index,) = tmp_path.rglob("*.nbi")
    index.write_bytes(index.read_bytes()[:40])
    assert [compilations(), compilations()] == [1, 0]
