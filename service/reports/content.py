"""What every report is made of."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from service.languages import Language
from service.reports.speech import number, numeral, phrase, say, spoken_language
from service.reports.stored import retold

Result = Mapping[str, Any]

_LARGE_NUMBERS = {
    1e12: phrase("{figures:g} trillion"),
    1e9: phrase("{figures:g} billion"),
    1e6: phrase("{figures:g} million"),
}


@dataclass(frozen=True)
class Sheet:
    """A table of the report, and a CSV file beside it."""

    name: str
    title: str
    headings: Sequence[str]
    rows: Sequence[Sequence[Any]]
    note: str = ""
    is_headline: bool = False  # shown in a terminal too
    is_whole: bool = False  # the page shows every row, and not only the first

    def shown(self, most: int) -> list[list[str]]:
        """Its first rows, as text."""
        return [list(map(readable, row)) for row in self.rows[:most]]

    @property
    def numeric(self) -> list[bool]:
        """By column: whether it holds no text."""
        return [
            not any(isinstance(row[column], str) for row in self.rows) for column in range(len(self.headings))
        ]


@dataclass(frozen=True)
class Picture:
    title: str
    caption: str
    draw: Callable[[Any], None]  # on Matplotlib axes; only if the page is written
    height: float = 4.2


@dataclass(frozen=True)
class Report:
    title: str
    decision: str  # the finding, in a sentence
    standing: str  # how far it can be trusted
    limits: Sequence[str] | None  # None where there are none to speak of
    figures: Sequence[tuple[str, str]] = ()
    pictures: Sequence[Picture] = ()
    sheets: Sequence[Sheet] = ()
    features: list[dict[str, Any]] = field(default_factory=list)  # GeoJSON
    notices: Sequence[str] = ()  # to be read first. `describe` adds the result's `warnings`.
    credit: str = ""  # for the map that it rests on
    language: Language = field(default_factory=spoken_language)


@dataclass(frozen=True)
class Reporter:
    """How one kind of result is reported."""

    report: Callable[[Result], Report]
    sheets: Sequence[str]
    """The name of every sheet that it can have, so that --out knows which files are its own."""


def readable(value: Any) -> str:
    """A cell as text: a large number is whole, a small one has up to two decimals, and None is blank."""
    if value is None:
        return ""
    if not isinstance(value, int | float):
        return value if isinstance(value, str) else str(value)
    if abs(value) >= 1000:
        return number(value, ",.0f")
    return numeral(format(value, "z.2f").rstrip("0").rstrip("."))


def rounded(value: float) -> str:
    """To three figures, in words where it is large."""
    for size, message in _LARGE_NUMBERS.items():
        if 1000 * size > abs(value) >= size:
            return say(message, figures=float(format(value / size, ".3g")))
    return readable(value)


def counted(count: int, noun: str) -> str:
    """Like "1 line" or "1,200 lines"."""
    one, many = count_messages(noun)
    return say(one if count == 1 else many, count=count)


def count_messages(noun: str) -> tuple[str, str]:
    return "1 " + noun, "{count:,} " + noun + "s"


def _relative_gap(result: Result) -> str:
    open_stages = (stage for stage in result.get("stages", ()) if stage["gap"])
    stage = next(open_stages, {"objective": "objective", "gap": result["gap"]})
    if stage["gap"] < 1:
        return say(
            "the {objective} might be bettered by up to {gap:.1%}",
            objective=retold(stage["objective"]),
            gap=stage["gap"],
        )
    return say("the search ended with no bound on the best. Raise time_limit")


def standing(result: Result, gap: Callable[[Result], str] = _relative_gap) -> str:
    """How good the plan is known to be. `gap` says how far from the best an unproved one may be."""
    within = retold(result["within"]) if "within" in result else say("the model's assumptions")
    if result["status"] == "optimal":
        return say(
            "The plan has passed an independent check, and is proved optimal within {within}.", within=within
        )
    return say(
        "The plan has passed an independent check, but is not proved optimal: {gap}. It was chosen "
        "within {within}.",
        gap=gap(result),
        within=within,
    )


def frontier_note(result: Result) -> str:
    """Whether the frontier is known to be complete."""
    if result["frontierComplete"]:
        return say("This is the whole frontier.")
    return say("These are the best plans found; there may be others between them, or better.")


def feature(
    kind: str, places: Sequence[Mapping[str, Any]], properties: Mapping[str, Any]
) -> list[dict[str, Any]]:
    """A GeoJSON Point or LineString, in a list; which is empty where the places are not on the globe."""
    points = [[place.get("lon"), place.get("lat")] for place in places]
    if any(None in point for point in points):
        return []
    geometry = {"type": kind, "coordinates": points[0] if kind == "Point" else points}
    return [{"type": "Feature", "geometry": geometry, "properties": dict(properties)}]
