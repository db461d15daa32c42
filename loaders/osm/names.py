"""The names in an object's tags, in every language."""

import re
from functools import cache

from loaders.osm.extract import Tags

Names = dict[tuple[str, str], None]
"""Language and name, in order. The language is empty for a name that is only searched for."""

_LANGUAGE = r"(?::([a-z]{2,3}(?:[-_][A-Za-z]{2,8})*))?"
_NAME = re.compile(rf"((?:alt|short|official|loc|old|int|nat|reg)_)?name{_LANGUAGE}")
_STREET = re.compile(rf"addr:(?:street|place){_LANGUAGE}")


def other_names(tags: Tags) -> Names:
    """All but `name` itself."""
    names: Names = {}
    for key, value in tags.items():
        if "name" in key and key != "name" and (language := _language_of(key)) is not None:
            for name in filter(None, map(str.strip, value.split(";"))):
                names[language, name] = None
    return names


def street_names(tags: Tags) -> Names:
    """An address's street in other languages."""
    keys = (_STREET.fullmatch(key) for key in tags if key.count(":") == 2)
    return {(key[1].replace("_", "-"), tags[key[0]]): None for key in keys if key}


@cache
def _language_of(key: str) -> str | None:
    """None if the key is no name, like `name:etymology`."""
    parts = _NAME.fullmatch(key)
    if not parts:
        return None
    return "" if parts[1] else parts[2].replace("_", "-")
