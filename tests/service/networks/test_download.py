"""`masir load` from a server on loopback."""

import gzip
import io
import threading
import zipfile
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from typer.testing import CliRunner

from graph import MasirError, open_store
from service.cli import app
from service.networks import download
from service.networks.download import Downloads
from tests.support.feeds import feed


def zipped(files):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        for name, text in files.items():
            archive.writestr(f"{name}.txt", text)
    return data.getvalue()


FEED = zipped(feed("bus 1: A 08:00, B 08:20"))
LINKS = b"from,to,time\nA,B,5\n"
REPLIES = {
    "/north/gtfs.zip": (200, {}, FEED),
    "/south/gtfs.zip": (200, {}, FEED),
    "/latest": (302, {"Location": "/maps/town.osm.pbf"}, b""),
    "/maps/town.osm.pbf": (200, {}, b"map"),
    "/get.php": (200, {"Content-Disposition": 'attachment; filename="../../links.csv"'}, LINKS),
    "/links.csv": (200, {"Content-Encoding": "gzip"}, gzip.compress(LINKS)),
    "/demand.csv": (200, {}, b"from,to,demand\nA,B,7\n"),
    "/short.zip": (200, {"Content-Length": len(FEED)}, FEED[:100]),
    "/page.zip": (200, {}, b"<!DOCTYPE html><title>Log in</title>"),
    "/empty.zip": (200, {}, zipped({"notes": "none"})),
}


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        status, headers, body = REPLIES.get(self.path.partition("?")[0], (404, {}, b""))
        self.send_response(status)
        for name, value in ({"Content-Length": len(body)} | headers).items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_): ...


@pytest.fixture(scope="module")
def site():
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server, pytest.MonkeyPatch.context() as patch:
        patch.setenv("no_proxy", "*")
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


def load(folder, *words):
    CliRunner().invoke(
        app, ["load", *words, "--name", "town", "--store", str(folder)], catch_exceptions=False
    )
    with open_store(folder) as store:
        return store.current("town")


def test_feeds_and_tables_load_from_urls(site, tmp_path):
    one = load(tmp_path, f"{site}/north/gtfs.zip?key=secret")
    assert (one.sources, one.counts["trips"]) == (("gtfs",), 1)
    two = load(tmp_path, f"{site}/north/gtfs.zip", f"{site}/south/gtfs.zip")
    assert two.sources == ("127.0.0.1-north-gtfs", "127.0.0.1-south-gtfs")
    links = load(tmp_path, f"{site}/links.csv", "--demand", f"{site}/demand.csv")
    assert (links.kind, links.counts["demand"]) == ("links", 1)


@pytest.mark.parametrize(
    ("path", "name"),
    [("/maps/town.osm.pbf?v=2", "town.osm.pbf"), ("/latest", "town.osm.pbf"), ("/get.php", "links.csv")],
)
def test_a_copy_has_the_files_own_name_and_is_then_deleted(site, path, name):
    with Downloads() as downloads:
        copy = downloads.path_of(site + path)
        assert (copy.name, copy.exists()) == (name, True)
    assert not copy.parent.exists()


@pytest.mark.parametrize(
    ("path", "cause"),
    [
        ("/none.zip", "HTTP 404"),
        ("/short.zip", "cut short"),
        ("/page.zip", "it is a web page"),
        ("/empty.zip", "holds no GTFS feed"),
    ],
)
def test_a_failure_names_the_address_without_its_key(site, tmp_path, path, cause):
    with pytest.raises(MasirError, match=cause) as refusal:
        load(tmp_path, f"{site.replace('//', '//me:secret@')}{path}?key=secret")
    assert site + path in str(refusal.value)
    assert "secret" not in str(refusal.value)


def test_a_download_stops_at_the_limit(site, tmp_path, monkeypatch):
    monkeypatch.setattr(download, "MAX_FILE_BYTES", 10)
    with pytest.raises(MasirError, match="over the limit"):
        load(tmp_path, f"{site}/links.csv")
