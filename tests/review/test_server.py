"""The guards of the server that these tests start."""

import pytest

from docenc.document.storage import save
from samples.toy import toy_book


def test_it_listens_on_loopback_with_a_new_token_each_time(server, serve, book_path):
    assert server.socket.getsockname()[0] == "127.0.0.1"
    server.stop()
    assert len(server.token) >= 32 and serve(book_path).token != server.token


@pytest.mark.parametrize("path", ["/", "/book", "/main.js", "/wrong/book", "//book", "/%C3%A9/"])
def test_nothing_is_served_without_the_token(tab, server, path):
    status, body, _ = tab.send(path)
    assert status == 403 and server.token.encode() not in body
    assert tab.send("/wrong/change", tab.request("label", prototypes=[0], label="x"))[0] == 403


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "example.org"},
        {"Host": "127.0.0.1"},
        {"Origin": "https://example.org"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "cross-site"},
    ],
)
def test_other_hosts_and_origins_are_refused_even_with_the_token(tab, headers):
    assert tab.send("book", headers=headers)[0] == 403
    assert tab.send("change", tab.request("label", prototypes=[0], label="x"), headers)[0] == 403
    assert tab.refresh()["revision"] == 0


def test_its_own_names_and_links_to_it_are_let_in(tab):
    host = f"localhost:{tab.address.port}"
    assert tab.send("book", headers={"Host": host, "Origin": f"http://{host}"})[0] == 200
    assert tab.send("", headers={"Sec-Fetch-Site": "cross-site"})[0] == 200
    assert tab.send(tab.address.path.rstrip("/"))[2]["Location"] == tab.address.path


@pytest.mark.parametrize(
    ("path", "body", "headers", "status"),
    [
        ("../server.py", None, {}, 404),
        ("change", None, {}, 404),
        ("page?page=2", None, {}, 400),
        ("picture?page=0&figure=0", None, {}, 400),
        ("change", "{", {}, 400),
        ("change", "[]", {}, 400),
        ("change", "{}", {"Content-Type": "text/plain"}, 415),
        ("change", "", {"Content-Length": "99999999"}, 413),
    ],
)
def test_a_bad_request_gets_a_refusal(tab, path, body, headers, status):
    assert tab.send(path, body, headers)[0] == status


def test_the_page_may_load_only_from_its_server(tab):
    policy = tab.send("")[2]["Content-Security-Policy"]
    assert {source for rule in policy.split(";") for source in rule.split()[1:]} == {"'none'", "'self'"}
    assert "default-src 'none'" in policy and "frame-ancestors 'none'" in policy


def test_a_port_in_use_is_named(run, server, book_path):
    port = server.server_address[1]
    assert f"port {port} cannot be used" in run("review", book_path, "--port", port, status=2).output


def test_a_word_is_found_at_once_whatever_its_shapes_and_punctuation(serve, connect, tmp_path):
    save(toy_book('cat "cat", cats\fcot cat', shapes=2), tmp_path / "book.xml")
    tab = connect(serve(tmp_path / "book.xml").url)

    def found(name, glyph=0):
        lines = tab.ask("find", page=0, glyph=glyph, quick=1, search=name, start=0, shown=0)["lines"]
        return [(line["page"], line["marked"][0]) for line in lines]

    assert found("unread") == [(0, 0), (1, 3)]
    tab.change("label", prototypes=[2, 3], label="a")
    tab.change("label", prototypes=[6, 7], label='"')
    tab.change("correct", page=1, glyph=1, label="a")
    assert found("read") == found("quoted", glyph=3) == [(0, 0), (0, 4), (1, 0), (1, 3)]
