"""What every store promises."""

import re
import secrets
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass, fields
from datetime import UTC, date, datetime
from typing import Any, Protocol, Self

from graph.model.calendar import service_period
from graph.model.live import Entry, LiveState
from graph.model.network import Base, Kind, Network, Settings, kind_of
from graph.model.subgraph import Selection, Subgraph
from graph.stores.jobs import JobLog
from graph.support.errors import MasirError, StoreError, UnknownNetworkError
from graph.support.progress import Progress, silent

FORMAT = 2
"""A store is marked with it when it first takes a version in this format. Until then it is left as it is."""

_NAME = re.compile(r"[^\W_][\w.-]{0,63}")


@dataclass(frozen=True, kw_only=True)
class Version:
    """The catalogue's entry for one immutable state of a network."""

    network: str
    id: str
    created: datetime
    settings: Settings
    sources: tuple[str, ...]
    counts: Mapping[str, int]
    first_date: date | None
    last_date: date | None
    base: Base | None = None

    @property
    def is_scenario(self) -> bool:
        return bool(self.counts.get("plans"))

    @property
    def kind(self) -> Kind:
        return kind_of(self.counts)

    @classmethod
    def new(cls, name: str, network: Network) -> Self:
        """The entry for a network that is about to be published under that name."""
        check_name(name)
        now = datetime.now(UTC).replace(microsecond=0)
        first, last = service_period(network["services"], network["trips"]) or (None, None)
        return cls(
            network=name,
            # Unique across stores too, since compiled networks are cached by it.
            id=f"{now:%Y%m%dT%H%M%S}-{secrets.token_hex(4)}",
            created=now,
            settings=network.settings,
            sources=network.sources,
            counts=network.counts,
            first_date=first,
            last_date=last,
            base=network.base,
        )

    def to_record(self) -> dict[str, Any]:
        """Flat and plain, so that it is both a JSON object and the properties of a node."""
        record = {
            "network": self.network,
            "id": self.id,
            "created": self.created.isoformat(),
            "sources": list(self.sources),
            "first_date": self.first_date.isoformat() if self.first_date else None,
            "last_date": self.last_date.isoformat() if self.last_date else None,
            **asdict(self.settings),
        }
        if self.base:
            record["base_network"] = self.base.network
            record["base_version"] = self.base.version
        for table, rows in self.counts.items():
            record[f"count_{table}"] = rows
        return record

    @classmethod
    def from_record(cls, record: Mapping[str, Any]) -> Self:
        first = record.get("first_date")
        last = record.get("last_date")
        settings = {field.name: record[field.name] for field in fields(Settings) if field.name in record}
        return cls(
            network=record["network"],
            id=record["id"],
            created=datetime.fromisoformat(record["created"]),
            settings=Settings(**settings),
            sources=tuple(record["sources"]),
            counts={key.removeprefix("count_"): record[key] for key in record if key.startswith("count_")},
            first_date=date.fromisoformat(first) if first else None,
            last_date=date.fromisoformat(last) if last else None,
            base=Base(record["base_network"], record["base_version"]) if "base_network" in record else None,
        )


class Store(Protocol):
    """Named networks, each with a current version and at most one previous. Safe across threads."""

    address: str
    """What opens this store from any process."""
    jobs: JobLog

    def networks(self) -> dict[str, Version]:
        """The current version of every network, by name."""

    def previous(self, name: str) -> Version | None:
        """The version that `rollback` would restore."""

    def read(self, version: Version) -> Network:
        """The whole version, or an error if it has been deleted since it was listed."""

    def publish(
        self,
        name: str,
        network: Network,
        progress: Progress = silent,
        *,
        check: Callable[[], object] | None = None,
    ) -> Version:
        """Write a new version, and then make it current in one transaction, unless `check` then raises."""

    def rollback(self, name: str) -> Version:
        """Swap the current and previous versions, and return the one now current."""

    def delete(self, name: str) -> None:
        """Remove a network with both its versions and its live state."""

    def subgraph(self, version: Version, selection: Selection | None = None) -> Subgraph:
        """The selected links and their stops, filtered by the store itself."""

    def live_revisions(self) -> dict[str, str]:
        """For every network, a token that changes whenever its live state does."""

    def read_live(self, name: str) -> LiveState:
        """A network's disruptions and realtime data, stale feeds included."""

    def write_live(self, name: str, key: str, entries: Sequence[Entry]) -> bool:
        """Replace the entries under a key in one transaction, and say whether there were any."""

    def close(self) -> None: ...

    def current(self, name: str) -> Version:
        """The version that queries use, or `UnknownNetworkError`."""
        networks = self.networks()
        if name not in networks:
            raise UnknownNetworkError(name, networks)
        return networks[name]

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def check_name(name: str) -> None:
    """Refuse a name that a network cannot have."""
    if not _NAME.fullmatch(name):
        raise MasirError(
            f"{name!r} cannot name a network. Use up to 64 letters, digits, dots, hyphens and "
            "underscores, starting with a letter or digit."
        )


def check_format(found: int, where: str) -> None:
    """Refuse a store that a later release wrote."""
    if found > FORMAT:
        raise StoreError(
            f"The store at {where} is in format {found}, and this Masir reads formats up to {FORMAT}. "
            "Upgrade Masir to open it."
        )


def nothing_to_roll_back(name: str) -> StoreError:
    return StoreError(f"Network {name!r} has no previous version to roll back to.")


def version_gone(version: Version) -> StoreError:
    return StoreError(f"Version {version.id} of network {version.network!r} is no longer in the store.")
