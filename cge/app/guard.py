"""Keeps other web sites away from the page, and the page away from the network."""

import re

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

HOST = "127.0.0.1"


class Guard:
    """Refuses requests from other web sites.

    Any site that the user visits can make their browser call this computer, under a name of its choice.
    """

    def __init__(self, app: ASGIApp, port: int) -> None:
        self._app = app
        self._hosts = {name + (f":{port}" if port != 80 else "") for name in (HOST, "localhost")}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_policy(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_policy(Headers(scope=scope)["host"]))
            await send(message)

        if scope["type"] == "lifespan" or self._admits(scope):
            await self._app(scope, receive, send_with_policy)
        elif scope["type"] == "websocket":
            await send({"type": "websocket.close", "code": 1008})
        else:
            refusal = PlainTextResponse("Open the address that `cge app` printed.", status_code=403)
            await refusal(scope, receive, send)

    def _admits(self, scope: Scope) -> bool:
        headers = Headers(scope=scope)
        host, origin = headers.get("host"), headers.get("origin")
        if host not in self._hosts:
            return False
        if scope["type"] == "websocket":
            return origin == f"http://{host}"
        # Shiny would take other queries for bookmarks, and look for them on disk.
        if scope["path"] == "/" and not re.fullmatch(rb"(lang=\w*)?", scope["query_string"]):
            return False
        # Files arrive over the socket, whose messages have a limit. Nothing is ever posted.
        return origin in (None, f"http://{host}") and scope["method"] in ("GET", "HEAD")


def _policy(host: str) -> dict[str, str]:
    sources = (
        f"default-src 'self'; connect-src 'self' ws://{host}; img-src 'self' data:; "
        "style-src 'self' 'unsafe-inline'; frame-ancestors 'none'; base-uri 'none'; form-action 'none'"
    )
    return {
        "content-security-policy": sources,
        "cross-origin-resource-policy": "same-origin",
        "x-content-type-options": "nosniff",
        "cache-control": "no-cache",
    }
