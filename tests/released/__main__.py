import argparse
import sys
from pathlib import Path

from tests.released.promises import FOLDER, as_text


def main():
    parser = argparse.ArgumentParser("python -m tests.released", description="List what a release offers.")
    parser.add_argument("name", help="its version or commit")
    parser.add_argument("--tree", type=Path, default=FOLDER.parents[1], help="its checkout; by default this")
    arguments = parser.parse_args()
    path = FOLDER / f"{arguments.name}.txt"
    if path.exists():
        parser.error(f"{path} exists, and a release's list never changes")
    if not (arguments.tree / "service/__init__.py").is_file():
        parser.error(f"{arguments.tree} is not a checkout of Masir")

    sys.path.insert(0, str(arguments.tree.resolve()))
    from tests.released.offer import offered  # only now, so that it imports that tree's packages

    path.write_text(as_text(offered()), encoding="utf-8")
    print(f"Wrote {path}")


if __name__ == "__main__":
    main()
