"""Every message that the page can say, found in its source."""

import json
import re
from html.parser import HTMLParser
from pathlib import Path

import service
from service.languages import load_language

PAGE = Path(service.__file__).parent / "static" / "page"
STRING = r"""("(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*')"""
SAID = re.compile(rf"\bt\(\s*{STRING}|\bplural\([^\"]+{STRING},\s*{STRING}")


class _Texts(HTMLParser):
    def __init__(self):
        super().__init__()
        self.found = []

    def handle_starttag(self, tag, attrs):
        self.found += [value for name, value in attrs if name in ("aria-label", "title", "placeholder")]

    def handle_data(self, data):
        self.found.append(data.strip())


def translations(code):
    return load_language(code).page


def scripts():
    return {path: path.read_text("utf-8") for path in sorted(PAGE.rglob("*.js"))}


def messages():
    document = _Texts()
    document.feed((PAGE / "index.html").read_text("utf-8"))
    found = [text for text in document.found if re.search("[A-Za-z]", text)]
    for script in scripts().values():
        found += [json.loads(plain or many) for plain, _, many in SAID.findall(script)]
    return list(dict.fromkeys(found))
