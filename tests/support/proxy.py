"""A TCP link on loopback that can be broken."""

import select
import socket
import threading
from contextlib import suppress


class Proxy:
    """`state` is "open", "broken" (it hangs up on all) or "silent" (it carries nothing, and tells nobody)."""

    def __init__(self, port, tls=None):
        self.state = "open"
        self.connections = 0
        self.on_request = lambda data: None  # may return "lose the answer" or "strand the server"
        self._target = ("127.0.0.1", port)
        self._tls = tls
        self._closed = threading.Event()
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.port = self._listener.getsockname()[1]
        self.address = f"bolt://127.0.0.1:{self.port}"
        threading.Thread(target=self._accept, daemon=True).start()

    def close(self):
        self._closed.set()
        self._listener.shutdown(socket.SHUT_RDWR)
        self._listener.close()

    def _accept(self):
        with suppress(OSError):
            while True:
                client, _ = self._listener.accept()
                self.connections += 1
                threading.Thread(target=self._serve, args=(client,), daemon=True).start()

    def _serve(self, client):
        with suppress(OSError), client, socket.create_connection(self._target) as server:
            for end in (client, server):
                end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            with self._tls.wrap_socket(client, server_side=True) if self._tls else client as link:
                self._carry(link, server)

    def _carry(self, client, server):
        while self.state != "broken" and not self._closed.is_set():
            ready, _, _ = select.select([client, server], [], [], 0.05)
            if self.state == "silent":
                self._closed.wait(0.05)
                continue
            for source in ready:
                data = source.recv(1 << 16)
                if not data:
                    return
                if source is server:
                    client.sendall(data)
                    continue
                fault = self.on_request(data)
                if fault == "strand the server":
                    client.close()
                    self._closed.wait()
                    return
                server.sendall(data)
                if fault == "lose the answer":
                    server.recv(1 << 16)
                    return
