"""How much the random tests try. `make test` takes their first cases, and `make test-full` all."""

import math
import os

FULL_SIZE = bool(os.environ.get("FULL_SIZE"))
_USUAL_SHARE = 0.25


def tries(all_of_them):
    return all_of_them if FULL_SIZE else math.ceil(all_of_them * _USUAL_SHARE)


def seeds(count, first=0):
    return range(first, first + tries(count))
