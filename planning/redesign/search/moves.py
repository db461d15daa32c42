"""Random changes to a design: the ones that a planner would try."""

import math
import random
from collections.abc import Callable, Sequence
from typing import NamedTuple

from planning.redesign.city.city import City
from planning.redesign.city.corridors import Junction, Path, reverse
from planning.redesign.city.lines import Design, Line, Running

_USUAL_SECTIONS = 4  # that a line gains or loses at an end


class Change(NamedTuple):
    removed: Sequence[Running]
    added: Sequence[Running]

    @property
    def fleets(self) -> set[int]:
        return {running.line.fleet for running in (*self.removed, *self.added)}

    def made_to(self, design: Design) -> Design:
        gone = {running.line for running in self.removed}
        return [running for running in design if running.line not in gone] + list(self.added)


class Moves:
    def __init__(self, city: City, seed: int) -> None:
        self._city = city
        self._random = random.Random(seed)
        self._known = [running.line for running in city.today + city.own if running.line.path]
        self._passed: dict[Line, dict[Junction, list[tuple[Path, int]]]] = {}
        self._design: Design = []
        self._movable: Design = []
        self._kinds: dict[Callable[[Running], Change | None], float] = {
            self._change_frequency: 2,
            self._trim: 2,
            self._extend: 2,
            self._take_tail: 3,
            self._swap_tails: 6,
            self._reroute: 3,
            self._split: 0.3,
            self._remove: 0.5,
            self._absorb: 2,
            self._add: 1,
            self._replace: 0.5,
            self._restore: 0.3,
        }

    def propose(self, design: Design, movable: Design) -> Change | None:
        """A change to one or two of the movable lines; None if the one that was tried cannot be made."""
        self._design = design
        self._movable = movable
        (kind,) = self._random.choices(list(self._kinds), list(self._kinds.values()))
        chosen = self._random.choice(movable)
        if chosen.line.is_fixed:
            return self._change_frequency(chosen)
        return kind(chosen)

    def _change_frequency(self, running: Running) -> Change | None:
        line = running.line
        if line.is_odd or line.headway or line.is_kept:
            return None
        if line.is_as_today:
            line = self._city.regular(line)
        frequency = running.frequency * self._random.choice((0.6, 0.8, 1.25, 1.6))
        return Change([running], [running._replace(line=line, frequency=frequency)])

    def _trim(self, running: Running) -> Change | None:
        path = self._either_way(running.line)
        return self._rerouted([running], [path[: -self._some_sections()]])

    def _extend(self, running: Running) -> Change | None:
        """Along another line, or else along any road."""
        path = self._either_way(running.line)
        if not path:
            return None
        end = self._city.corridors.sections[path[-1]].end
        tails = [other[at:] for other, at in self._passing(end, running.line)]
        if tails and self._random.random() < 0.7:
            return self._rerouted([running], [path + self._random.choice(tails)[: self._some_sections()]])
        return self._rerouted([running], [self._wandered(running.line, path)])

    def _take_tail(self, running: Running) -> Change | None:
        """Leave the line where it meets another, and go on as that one does."""
        path = self._either_way(running.line)
        if not path:
            return None
        at = self._random.randrange(1, len(path) + 1)
        junction = self._city.corridors.sections[path[at - 1]].end
        tails = [other[there:] for other, there in self._passing(junction, running.line)]
        if not tails:
            return None
        tail = self._random.choice(tails)
        if self._random.random() < 0.4:
            tail = tail[: self._random.randint(1, max(1, len(tail)))]
        return self._rerouted([running], [path[:at] + tail])

    def _swap_tails(self, running: Running) -> Change | None:
        """Two lines that meet end to end become one."""
        if not (meeting := self._meeting(running)):
            return None
        path, at, partner, other, there = meeting
        paths = [path[:at] + other[there:], other[:there] + path[at:]]
        return self._rerouted([running, partner], paths)

    def _absorb(self, running: Running) -> Change | None:
        """Take over the tail of another line, which goes or is cut back."""
        if not (meeting := self._meeting(running)):
            return None
        path, at, partner, other, there = meeting
        if self._random.random() < 0.5:
            return self._rerouted([running, partner], [path[:at] + other[there:], ()])
        return self._rerouted(
            [running, partner], [path + other[there:] if at == len(path) else path, other[:there]]
        )

    def _reroute(self, running: Running) -> Change | None:
        """Between two of its junctions: by the quickest way, or as another line goes."""
        path = self._either_way(running.line)
        if not path:
            return None
        junctions = self._city.corridors.junctions(path)
        first, last = sorted(self._random.sample(range(len(junctions)), 2))
        if self._random.random() < 0.4:
            between = self._city.ways[running.line.fleet].quickest(junctions[first], junctions[last])
            return self._rerouted([running], [path[:first] + between + path[last:]]) if between else None

        later = {junction: at for at, junction in enumerate(junctions) if at > first}
        detours = []
        for other, there in self._passing(junctions[first], running.line):
            for count, junction in enumerate(self._city.corridors.junctions(other)[there + 1 :], 1):
                if junction in later and other[there + count - 1] != path[later[junction] - 1]:
                    detours.append(path[:first] + other[there : there + count] + path[later[junction] :])
        return self._rerouted([running], [self._random.choice(detours)]) if detours else None

    def _split(self, running: Running) -> Change | None:
        path = running.line.path
        if len(path) < 2:
            return None
        at = self._random.randrange(1, len(path))
        halves = [self._along(running, half, [running]) for half in (path[:at], path[at:])]
        if halves[0] is None or halves[1] is None:
            return None
        return Change([running], [halves[0], halves[1]._replace(frequency=running.frequency * 0.7)])

    def _remove(self, running: Running) -> Change | None:
        """Only if another line could use its hours. Otherwise its riders lose it for nothing."""
        others = (each.line for each in self._design if each.line is not running.line)
        if any(line.fleet == running.line.fleet and not line.is_kept for line in others):
            return Change([running], [])
        return None

    def _add(self, running: Running) -> Change | None:
        """The quickest way from somewhere on this line to somewhere on another."""
        lines = (running.line, self._random.choice(self._known or [running.line]))
        if not all(line.path for line in lines):
            return None
        start, end = (
            self._random.choice(self._city.corridors.junctions(self._either_way(line))) for line in lines
        )
        path = self._city.ways[running.line.fleet].quickest(start, end)
        like = Running(Line(running.line.fleet, running.line.ways), self._random.choice((2, 3, 4)))
        new = self._along(like, path, [])
        return Change([], [new]) if new else None

    def _replace(self, running: Running) -> Change | None:
        addition = self._add(self._random.choice(self._movable))
        return Change([running], addition.added) if addition else None

    def _restore(self, running: Running) -> Change | None:
        """Today's route as it was, or one of the planner's suggestions."""
        present = {each.line.route_key for each in self._design if each.line.is_as_today or each.line.is_own}
        absent = [each for each in self._city.today + self._city.own if each.line.route_key not in present]
        if not absent:
            return None
        origin = (
            running.line.origin if self._random.random() < 0.7 else self._random.choice(absent).line.origin
        )
        restored = [each for each in absent if each.line.origin == origin]
        successors = [
            each for each in self._movable if each.line.origin == origin and not each.line.is_as_today
        ]
        return Change([each for each in successors if not each.line.is_fixed], restored) if restored else None

    def _rerouted(self, old: Design, paths: list[Path]) -> Change | None:
        """Each old line takes its new path, or goes if that is empty. The hours of one that goes are kept."""
        if not any(paths) or not all(running.line.path for running in old):
            return None
        added = []
        for running, path in zip(old, paths, strict=True):
            if path:
                if not (new := self._along(running, path, old)):
                    return None
                added.append(new)
        if {each.line.route for each in added} == {each.line.route for each in old}:
            return None
        if len(added) < len(old):
            pooled = sum(each.vehicles for each in old) / added[0].line.hours
            added[0] = added[0]._replace(frequency=self._between(added[0].frequency, pooled))
        elif len(old) == 2 and self._random.random() < 0.5:
            shared = math.sqrt(old[0].frequency * old[1].frequency)
            added = [each._replace(frequency=shared) for each in added]
        return Change(old, added)

    def _along(self, running: Running, path: Path, parents: Design) -> Running | None:
        """The line on another path, if its fleet can run that and it doubles back no more than before."""
        city = self._city
        number = running.line.fleet
        fleet = city.fleets[number]
        if not city.ways[number].allows(path):
            return None
        if not fleet.shortest <= city.ways[number].seconds_along(path) <= fleet.longest:
            return None
        line = city.line_along(number, path, running.line.origin)
        if self._revisits(line) > max((self._revisits(each.line) for each in parents), default=0):
            return None
        return running._replace(line=line)

    def _revisits(self, line: Line) -> int:
        """How often it comes to a place that it has left."""
        count = 0
        for way in line.ways:
            places = self._city.places.of_stop[way.stops]
            count += 1 + int((places[1:] != places[:-1]).sum()) - len(set(places.tolist()))
        return count

    def _meeting(self, running: Running) -> tuple[Path, int, Running, Path, int] | None:
        """This line's path and where along it another movable one meets it; that one, its path, and where."""
        path = self._either_way(running.line)
        if not path:
            return None
        junctions = self._city.corridors.junctions(path)
        at = len(path) if self._random.random() < 0.3 else self._random.randrange(1, len(junctions))
        meetings = [
            (path, at, partner, other, there)
            for partner in self._movable
            if partner.line is not running.line and not partner.line.is_fixed
            for other, there in self._positions(partner.line, junctions[at])
        ]
        return self._random.choice(meetings) if meetings else None

    def _passing(self, junction: Junction, besides: Line) -> list[tuple[Path, int]]:
        """The paths of today's lines and the design's that pass a junction, and how far along."""
        lines = [*self._known, *(running.line for running in self._design)]
        return [found for line in lines if line is not besides for found in self._positions(line, junction)]

    def _positions(self, line: Line, junction: Junction) -> list[tuple[Path, int]]:
        if line not in self._passed:
            self._passed[line] = self._city.corridors.positions(line.path)
        return self._passed[line].get(junction, [])

    def _wandered(self, line: Line, path: Path) -> Path:
        sections = self._city.corridors.sections
        for _ in range(self._some_sections()):
            onward = self._city.ways[line.fleet].leaving.get(sections[path[-1]].end, [])
            if onward := [section for section in onward if section != path[-1] ^ 1]:
                path += (self._random.choice(onward),)
        return path

    def _either_way(self, line: Line) -> Path:
        return line.path if self._random.random() < 0.5 else reverse(line.path)

    def _some_sections(self) -> int:
        return 1 + int(self._random.expovariate(1 / _USUAL_SECTIONS))

    def _between(self, one: float, other: float) -> float:
        return one + self._random.random() * (other - one)
