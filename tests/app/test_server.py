"""Whom the server answers, and how the command starts."""

import socket
from http.client import HTTPConnection
from urllib.parse import urlsplit

import pytest

SOCKET = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "AAAAAAAAAAAAAAAAAAAAAA==",
}


def ask(address, path="/", method="GET", **headers):
    """Always asks our own server. Only the headers claim another name."""
    port = urlsplit(address).port
    connection = HTTPConnection("127.0.0.1", port, timeout=120)
    try:
        connection.request(method, path, headers={k: v.format(port=port) for k, v in headers.items()})
        return connection.getresponse()
    finally:
        connection.close()


@pytest.mark.parametrize(
    ("request_", "status"),
    [
        ({}, 200),
        ({"Host": "localhost:{port}", "path": "/?lang=fa"}, 200),
        ({"Host": "site.invalid:{port}"}, 403),
        ({"Host": "127.0.0.1.site.invalid:{port}"}, 403),
        ({"Origin": "http://site.invalid"}, 403),
        ({"Origin": "null"}, 403),
        ({"method": "POST", "path": "/session/1/upload/1"}, 403),
        ({"path": "/?_state_id_=bookmark"}, 403),
        ({"path": "/static/page.js"}, 200),
        ({"path": "/static/%2e%2e/_page.py"}, 404),
        ({"path": "/session/1/download/workbook"}, 404),
        ({**SOCKET, "path": "/websocket/", "Origin": "http://127.0.0.1:{port}"}, 101),
        ({**SOCKET, "path": "/websocket/", "Origin": "http://site.invalid"}, 403),
        ({**SOCKET, "path": "/websocket/", "Origin": "http://127.0.0.1"}, 403),
        ({**SOCKET, "path": "/websocket/", "Origin": "http://site.invalid", "Host": "site.invalid"}, 403),
        ({**SOCKET, "path": "/websocket/"}, 403),
    ],
)
def test_only_its_own_page_is_answered(address, request_, status):
    assert ask(address, **request_).status == status


def test_the_browser_is_told_to_fetch_nothing_from_elsewhere(address):
    policy = ask(address).getheader("Content-Security-Policy")
    assert "default-src 'self';" in policy and "frame-ancestors 'none'" in policy


def test_it_listens_on_loopback_and_moves_from_a_busy_port(cli, monkeypatch):
    from cge.app import server

    with socket.create_server(("127.0.0.1", 0)) as busy:
        port = busy.getsockname()[1]
        monkeypatch.setattr(server, "USUAL_PORT", port)
        with server._listen(None) as listener:
            host, other = listener.getsockname()
        refused = cli("app", "--port", port, "--no-browser")
    assert (host, other != port) == ("127.0.0.1", True)
    assert (refused.status, refused.err.startswith(f"Cannot use port {port}")) == (2, True)


def test_an_unknown_language_is_refused(cli):
    refused = cli("app", "--lang", "de", "--port", "0", "--no-browser")
    assert (refused.status, refused.err) == (2, 'There is no language "de". Choose from: en, fa.\n')


def test_a_missing_extra_is_named(cli, monkeypatch):
    monkeypatch.setattr("cge.cli.serve.find_spec", lambda name: None)
    refused = cli("app", "--port", "0", "--no-browser")
    assert (refused.status, 'pip install "fcge[app]"' in refused.err) == (2, True)
