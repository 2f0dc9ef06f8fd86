"""A workbench on a free loopback port, and a client that plays one tab."""

import http.client
import json
import threading
from contextlib import ExitStack, closing
from urllib.parse import urlencode, urlsplit

import pytest

from docenc.document.model import Reading
from docenc.document.storage import save
from docenc.review.background import DecoderOptions
from docenc.review.server import Server
from docenc.review.workbench import Workbench
from samples.toy import toy_book

# Two prototypes a letter: t 0 1, h 2 3, e 4 5, c 6 7, a 8 9, s 10 11. By count: t 9, e 7, a 4, h 4, s 3, c 2.
TEXT = "the cat sat\nthe set\fthe cat\nthe tease"
NO_LEARNING = DecoderOptions(learning=False)


class Tab:
    def __init__(self, url, name="one"):
        self.url, self.name = url, name
        self.address = urlsplit(url)
        self.refresh()

    def send(self, path, body=None, headers=None):
        """The status, the body and the headers. A path without a leading slash gets the token."""
        with closing(http.client.HTTPConnection(self.address.netloc, timeout=60)) as connection:
            path = path if path.startswith("/") else self.address.path + path
            headers = {"Content-Type": "application/json"} | (headers or {})
            connection.request("GET" if body is None else "POST", path, body, headers)
            response = connection.getresponse()
            return response.status, response.read(), response.headers

    def ask(self, route, **values):
        status, body, _ = self.send(f"{route}?{urlencode(values)}")
        assert status == 200, body
        return json.loads(body)

    def refresh(self):
        self.state = self.ask("book")
        return self.state

    def request(self, action, **values):
        seen = self.state["revision"]
        known = {"tab": self.name, "edition": self.state["edition"], "seen": seen, "since": seen}
        return json.dumps(known | {"action": action} | values)

    def change(self, action, status=200, **values):
        """The number of the change that was made, or the message of the refusal that `status` expects."""
        answered, body, _ = self.send("change", self.request(action, **values))
        assert answered == status, body
        if status != 200:
            return body.decode()
        self.state = json.loads(body)
        return self.state["made"]


@pytest.fixture
def connect():
    return Tab


@pytest.fixture
def book_path(tmp_path):
    path = tmp_path / "book.xml.xz"
    save(toy_book(TEXT, shapes=2), path)
    return path


@pytest.fixture
def serve():
    """`serve(path, ...)` starts a server in this process. Its `stop()` is called when the test ends, if not before."""
    with ExitStack() as all_servers:

        def start(path, scans=(), options=NO_LEARNING):
            stack = all_servers.enter_context(ExitStack())
            server = stack.enter_context(Server())
            server.workbench = stack.enter_context(closing(Workbench(path, scans, options)))
            threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
            stack.callback(server.shutdown)
            server.stop = stack.close
            return server

        yield start


@pytest.fixture
def server(serve, book_path):
    return serve(book_path)


@pytest.fixture
def tab(server):
    return Tab(server.url)


@pytest.fixture
def proposed_path(tmp_path):
    """`proposed_path(text)` is a book in which each character is proposed as itself, surely. `doubts` are others."""

    def make(text, doubts=(), shapes=1, direction="ltr"):
        book = toy_book(text, shapes)
        for rank, character in enumerate(dict.fromkeys("".join(text.split()))):
            read = dict(doubts).get(character, (character, 0.99))
            for prototype in book.prototypes[rank * shapes : (rank + 1) * shapes]:
                prototype.reading = read and Reading(*read, "decoder")
        book.direction = direction
        for page in book.pages if direction == "rtl" else ():
            for glyph in page.glyphs():
                glyph.x = page.width - glyph.x
        save(book, tmp_path / "proposed.xml")
        return tmp_path / "proposed.xml"

    return make
