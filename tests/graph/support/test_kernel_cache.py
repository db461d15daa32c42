import shutil
import subprocess
import sys

from tests.support.processes import ROOT

DIGEST = """
from graph.support.kernel_cache import source_digest
print(source_digest("routing.timetable.search.kernels.mcraptor"))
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
