"""What the page is given, with no browser."""

import re

import pytest

from graph import MasirError
from service import create_app
from service.languages import language_codes
from tests.service.static.messages import messages, scripts, translations


def placeholders(message):
    return set(re.findall(r"\{(\w+)\}", message))


@pytest.mark.parametrize("code", language_codes()[1:])
def test_a_language_has_every_message_of_the_page_and_no_other(code):
    known = translations(code)
    wanted = messages()
    assert len(wanted) > 300
    assert [message for message in wanted if not known.get(message)] == []
    assert [message for message in known if message not in wanted] == []
    for message, translation in known.items():
        forms = translation.values() if isinstance(translation, dict) else [translation]
        assert all(placeholders(form) == placeholders(message) for form in forms), message


def test_every_message_is_a_literal_that_can_be_found():
    assert [path.name for path, script in scripts().items() if re.search(r'\bt\(\s*[^"\s]', script)] == []


def test_the_page_gets_a_language_without_the_messages_of_reports():
    client = (app := create_app()).test_client()
    assert {"code": "fa", "name": "فارسی"} in client.get("/api/v1/settings").json["languages"]
    persian = client.get("/api/v1/languages/fa").json
    assert persian["messages"] == translations("fa")
    assert "reports" not in persian
    assert client.get("/api/v1/languages/xx").status_code == 404
    app.extensions["masir"].close()


def test_tiles_are_allowed_only_from_where_they_are_set(monkeypatch):
    monkeypatch.setenv("MASIR_MAP_TILES", "https://{s}.tiles.example/{z}/{x}/{y}.png")
    client = (app := create_app()).test_client()
    with client.get("/") as reply:
        assert reply.headers["Content-Security-Policy"].endswith(
            "img-src 'self' data: https://*.tiles.example"
        )
    assert client.get("/api/v1/settings").json["mapTiles"].startswith("https://{s}")
    app.extensions["masir"].close()
    monkeypatch.setenv("MASIR_MAP_TILES", "https://a; script-src *")
    with pytest.raises(MasirError, match="must be like"):
        create_app()
