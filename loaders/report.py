"""What a load tells its user: one error that stops it, or findings that do not."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field

from graph import MasirError

EXAMPLES = 3
MOST_LISTED = 20


class LoadError(MasirError):
    """A file cannot be used. The message names it, with the line and column where there is one."""


@dataclass
class Finding:
    """One kind of flaw in one file, what was done about it, and its first few lines."""

    file: str
    cause: str
    count: int = 0
    examples: list[tuple[int, str | None]] = field(default_factory=list)

    def __str__(self) -> str:
        if not self.examples:
            return f"{self.file}: {self.cause}"
        rows = "rows" if self.count > 1 else "row"
        lines = ", ".join(_example(line, value) for line, value in self.examples)
        if self.count > len(self.examples):
            lines += f" and {self.count - len(self.examples):,} more"
        return f"{self.file}: {self.cause}. {self.count:,} {rows}: {lines}"


def _example(line: int, value: str | None) -> str:
    return f"line {line} ({quoted(value)})" if value else f"line {line}"


class Report:
    """The findings of one load. Those of one file and cause are counted together."""

    def __init__(self) -> None:
        self._findings: dict[tuple[str, str], Finding] = {}

    def add(
        self, file: str, cause: str, examples: Sequence[tuple[int, str | None]] = (), count: int = 1
    ) -> None:
        finding = self._findings.setdefault((file, cause), Finding(file, cause))
        finding.count += count
        finding.examples = [*finding.examples, *examples][:EXAMPLES]

    @property
    def findings(self) -> list[Finding]:
        return list(self._findings.values())


def quoted(value: str) -> str:
    """A cell as it may be shown: short, and with no control character left to reach a terminal."""
    return repr(value if len(value) <= 40 else value[:39] + "…")


def listed(names: Iterable[str], show: Callable[[str], str] = quoted) -> str:
    """Each name once; of very many, the first and a count of the rest."""
    distinct = list(dict.fromkeys(names))
    text = ", ".join(map(show, distinct[:MOST_LISTED]))
    if len(distinct) > MOST_LISTED:
        text += f" and {len(distinct) - MOST_LISTED:,} more"
    return text
