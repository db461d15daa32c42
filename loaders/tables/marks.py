"""Whether 1.200 and 1,200 are one and a bit or over a thousand, in a column with no cell that tells."""

from collections.abc import Sequence
from typing import NamedTuple

from loaders.tables.numbers import other_mark


class Verdict(NamedTuple):
    mark: str | None  # the decimal mark; None if the cells must be refused
    is_sure: bool = False


def settle_mark(
    doubtful: Sequence[str], *, has_bare: bool, elsewhere: str | None, delimiter: str, is_large: bool | None
) -> Verdict:
    """`doubtful` are the cells like 1.200, and `has_bare` is whether others are like 350.

    `elsewhere` is the decimal mark of the table's other columns. `is_large` is whether the amounts are known
    to be whole and large, as rials are, or known to be small, as minutes are.
    """
    signs = {cell[-4] for cell in doubtful}
    if len(signs) > 1:
        return Verdict(elsewhere, is_sure=True)
    (sign,) = signs
    as_thousands = other_mark(sign)
    if is_large is False:
        return Verdict(sign, is_sure=elsewhere != as_thousands)
    if is_large or elsewhere == as_thousands:
        return Verdict(as_thousands, is_sure=True)
    # A program that pads 1.2 to 1.200 would also pad 350 to 350.000.
    is_padded = any(cell.endswith("0") for cell in doubtful)
    if is_padded and has_bare:
        return Verdict(as_thousands)
    if elsewhere == sign:
        return Verdict(sign, is_sure=not is_padded)
    # Spreadsheets save with semicolons where the comma is the decimal mark.
    return Verdict("," if delimiter == ";" else ".")
