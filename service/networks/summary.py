"""A stored version as the API and `--json` show it."""

from typing import Any

from graph import Version


def summarise(version: Version) -> dict[str, Any]:
    return {
        "name": version.network,
        "kind": version.kind,
        "version": version.id,
        "created": version.created,
        "sources": version.sources,
        "scenario": version.is_scenario,
        "base": {"name": version.base.network, "version": version.base.version} if version.base else None,
        "firstDate": version.first_date,
        "lastDate": version.last_date,
        "counts": {camel(table): rows for table, rows in sorted(version.counts.items())},
        "walkRadius": version.settings.walk_radius,
        "changeTime": version.settings.change_time,
        "ignoreBlocks": version.settings.ignore_blocks,
        "maxLayover": version.settings.max_layover,
    }


def camel(name: str) -> str:
    first, *rest = name.split("_")
    return first + "".join(map(str.capitalize, rest))
