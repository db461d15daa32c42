"""Why an address cannot be reached. The driver gives much the same error for every cause."""

import socket
import ssl
from urllib.parse import urlsplit

SILENT = "It does not answer. Check the server, and the network between."
_DOWN = "Is it running? `masir neo4j start` runs a local one."
_SECONDS = 1.0
# Bolt's greeting, and four ranges of its versions.
_GREETING = bytes.fromhex("6060b017 000001ff 00080805 00020404 00000003")


def why_unreachable(address: str, port: int) -> str:
    """In a sentence or two. It greets the server, and never logs in."""
    parts = urlsplit(address)
    host = parts.hostname or ""
    plain_scheme, _, security = parts.scheme.partition("+")
    try:
        if security:
            return _why_not_securely(host, port, plain_scheme, verifies=security == "s")
        return _why_not_plainly(host, port, plain_scheme)
    except socket.gaierror:
        return f"The host name {host} is not known."
    except TimeoutError:
        return SILENT
    except OSError:
        return _DOWN


def _why_not_securely(host: str, port: int, plain_scheme: str, verifies: bool) -> str:
    try:
        _shake_hands(host, port, verifies)
    except ssl.SSLCertVerificationError as error:
        return (
            f"Its TLS certificate is not trusted: {error.verify_message.rstrip('.')}. "
            f"Name its authority's file in SSL_CERT_FILE, or take any certificate with {plain_scheme}+ssc://."
        )
    except OSError:
        if _greet(host, port):
            return f"It does not use TLS. Turn that on in the server, or use {plain_scheme}://."
        raise
    return _why_not_once_connected(plain_scheme)


def _why_not_plainly(host: str, port: int, scheme: str) -> str:
    answer = _greet(host, port)
    if answer == b"HTTP":
        return "That port speaks HTTP. Give the Bolt port, which is usually 7687."
    if answer and not answer.startswith(b"\x15"):  # which begins a TLS alert
        return _why_not_once_connected(scheme)
    _shake_hands(host, port, verifies=False)
    return f"It takes only TLS. Use {scheme}+s://, or {scheme}+ssc:// for a self-signed certificate."


def _why_not_once_connected(scheme: str) -> str:
    if scheme == "neo4j":
        return (
            "The link broke, or the address that the server advertises is out of reach; bolt:// needs none."
        )
    return "The link broke."


def _greet(host: str, port: int) -> bytes:
    """The start of the answer, or nothing if the server hangs up."""
    with socket.create_connection((host, port), _SECONDS) as link:
        try:
            link.sendall(_GREETING)
            return link.recv(4)
        except ConnectionError:
            return b""


def _shake_hands(host: str, port: int, verifies: bool) -> None:
    context = ssl.create_default_context()
    if not verifies:
        context.check_hostname = False
        context.verify_mode = ssl.CERT_NONE
    with socket.create_connection((host, port), _SECONDS) as link:
        context.wrap_socket(link, server_hostname=host).close()
