"""HTTP for the workbench, and the guards that keep it to the person who started it.

It listens on loopback. Every address begins with a secret token, so no other user of the machine and no web page can
call it; the Host and Origin headers are checked as well, against DNS rebinding and forms on other sites.
"""

import json
import secrets
import socketserver
import sys
import traceback
from collections.abc import Callable
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler
from importlib import resources
from typing import Any
from urllib.parse import parse_qsl

from docenc.errors import DocencError, UsageError
from docenc.review.arguments import Arguments
from docenc.review.session import Refusal
from docenc.review.workbench import ImageFile, Workbench

MAX_BODY = 4 << 20
"""Bytes; enough to name every prototype of the largest alphabet."""

_MEDIA_TYPES = {"html": "text/html", "css": "text/css", "js": "text/javascript", "svg": "image/svg+xml"}
_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
    "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}
_KEEP = {"Cache-Control": "private, max-age=3600"}
"""For pictures, whose addresses change when they do."""


class Server(socketserver.ThreadingTCPServer):
    """Bound when made, so that a port in use is known before the book is read. `url` is the address to open."""

    daemon_threads = True
    allow_reuse_address = sys.platform != "win32"  # there it would let another program share the port
    request_queue_size = 64
    workbench: Workbench

    def __init__(self, port: int = 0) -> None:
        try:
            super().__init__(("127.0.0.1", port), _Handler)
        except OSError as error:
            raise UsageError(f"port {port} cannot be used: {error.strerror}; choose another with --port") from error
        port = self.server_address[1]
        self.token = secrets.token_urlsafe(24)
        self.hosts = {name + f":{port}" * (port != 80) for name in ("127.0.0.1", "localhost")}
        self.url = f"http://127.0.0.1:{port}/{self.token}/"
        folder = resources.files(__package__) / "static"
        self.files = {entry.name: entry.read_bytes() for entry in folder.iterdir()}

    def handle_error(self, request: Any, client_address: Any) -> None:
        if not isinstance(sys.exception(), OSError):  # a tab that closes in mid-answer is no error
            super().handle_error(request, client_address)


class _Handler(BaseHTTPRequestHandler):
    server: Server
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True
    timeout = 120

    def do_GET(self) -> None:
        route = self._admitted_route()
        if route is None:
            return
        name = route or "index.html"
        if name in self.server.files:
            self._send(
                HTTPStatus.OK, _MEDIA_TYPES[name.rpartition(".")[2]] + "; charset=utf-8", self.server.files[name]
            )
        elif question := self.server.workbench.questions.get(route):
            self._answer(question, dict(parse_qsl(self.path.partition("?")[2])))
        else:
            self._refuse(HTTPStatus.NOT_FOUND, "There is no such page.")

    def do_POST(self) -> None:
        route = self._admitted_route()
        length = self.headers.get("Content-Length", "")
        if route is None:
            return
        if route != "change":
            self._refuse(HTTPStatus.NOT_FOUND, "There is no such page.")
        elif self.headers.get_content_type() != "application/json":
            self._refuse(HTTPStatus.UNSUPPORTED_MEDIA_TYPE, "A change is sent as JSON.")
        elif not length.isdecimal() or len(length) > 9 or int(length) > MAX_BODY:
            self._refuse(HTTPStatus.REQUEST_ENTITY_TOO_LARGE, f"A change states its length, at most {MAX_BODY} bytes.")
        else:
            try:
                values = json.loads(self.rfile.read(int(length)))
            except (ValueError, RecursionError):
                values = None
            if isinstance(values, dict):
                self._answer(self.server.workbench.change, values)
            else:
                self._refuse(HTTPStatus.BAD_REQUEST, "A change is a JSON object.")

    def _admitted_route(self) -> str | None:
        """The address after the token; or None, and the request has been refused."""
        host, origin = self.headers.get("Host", "").lower(), self.headers.get("Origin")
        token, slash, route = self.path.partition("?")[0][1:].partition("/")
        # A link from elsewhere may open the page, which the token allows, but may do nothing more.
        foreign = route and self.headers.get("Sec-Fetch-Site") in ("cross-site", "same-site")
        if host not in self.server.hosts:
            self._refuse(HTTPStatus.FORBIDDEN, "The workbench answers only at the address that docenc printed.")
        elif origin not in (None, f"http://{host}") or foreign:
            self._refuse(HTTPStatus.FORBIDDEN, "The workbench does not answer other sites.")
        elif not secrets.compare_digest(token.encode(), self.server.token.encode()):
            self._refuse(HTTPStatus.FORBIDDEN, "Open the whole address that `docenc review` printed when it started.")
        elif not slash:
            self.close_connection = True
            self._send(HTTPStatus.FOUND, "text/plain", b"", {"Location": f"/{self.server.token}/"})
        else:
            return route
        return None

    def _answer(self, route: Callable[[Arguments], object], values: dict[str, Any]) -> None:
        try:
            answer = route(Arguments(values))
        except Refusal as error:
            self._refuse(error.status, str(error))
        except DocencError as error:
            status = HTTPStatus.BAD_REQUEST if isinstance(error, UsageError) else HTTPStatus.INTERNAL_SERVER_ERROR
            self._refuse(status, str(error))
        except Exception as error:  # a fault of ours must not look like a server that has stopped
            traceback.print_exc()
            self._refuse(HTTPStatus.INTERNAL_SERVER_ERROR, f"docenc has a fault: {error!r}")
        else:
            if isinstance(answer, ImageFile):
                self._send(HTTPStatus.OK, answer.media_type, answer.data, _KEEP)
            else:
                self._send(HTTPStatus.OK, "application/json", json.dumps(answer, separators=(",", ":")).encode())

    def _refuse(self, status: int, message: str) -> None:
        """The connection is closed, as a body that was not read would be taken for the next request."""
        self._send(status, "text/plain; charset=utf-8", message.encode(errors="replace"), {"Connection": "close"})

    def _send(self, status: int, media_type: str, body: bytes, extra: dict[str, str] | None = None) -> None:
        self.send_response(status)
        described = {"Content-Type": media_type, "Content-Length": str(len(body))}
        for name, value in (_HEADERS | described | (extra or {})).items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, format: str, *args: Any) -> None:
        """A log of requests would be a log of the token."""
