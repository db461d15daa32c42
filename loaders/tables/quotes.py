"""Quotes that a careless export left undoubled, as in "Town, "Old Mill""."""

import re

import pyarrow as pa
import pyarrow.compute as pc


def may_have_strays(body: str, delimiter: str) -> bool:
    """Whether any quote is where a parser that trusts the file would garble its cell."""
    if '"' not in body:
        return False
    between = re.escape(delimiter)
    letter = f'[^"\\n{between}]'
    pattern = f'{letter}"{letter}|(^|[\\n{between}])""{letter}|\\\\"'
    return bool(pc.match_substring_regex(pa.scalar(body, pa.large_string()), pattern).as_py())


def split_leniently(line: str, delimiter: str, width: int) -> list[str]:
    """A delimiter is inside a cell only while the line has more pieces than the table has columns."""
    pieces = line.split(delimiter)
    spare = len(pieces) - width
    cells = []
    start = 0
    while start < len(pieces):
        joined = _pieces_joined(pieces[start : start + max(spare, 0) + 1])
        cells.append(_unquoted(delimiter.join(pieces[start : start + joined]).strip()))
        spare -= joined - 1
        start += joined
    return cells


def _pieces_joined(pieces: list[str]) -> int:
    """How many make up the first cell: up to one that closes it, with its inner quotes in pairs if it can."""
    if not pieces[0].lstrip().startswith('"'):
        return 1
    closings = []
    for count in range(1, len(pieces) + 1):
        cell = ",".join(pieces[:count]).strip()
        if len(cell) > 1 and cell.endswith('"'):
            if cell.count('"') % 2 == 0:
                return count
            closings.append(count)
        if count < len(pieces) and pieces[count].startswith('"') and (closings or cell.count('"') % 2 == 0):
            break  # the next cell opens
    return closings[0] if closings else 1


def _unquoted(cell: str) -> str:
    if cell.count('"') == 1:  # it was opened and never closed
        return cell.removeprefix('"')
    if not (cell.startswith('"') and cell.endswith('"')):
        return cell
    return cell[1:-1].replace('\\"', '"').replace('""', '"')
