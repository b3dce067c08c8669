"""Serves the page to this computer alone."""

import gc
import os
import signal
import socket
import sys
import webbrowser
from contextlib import suppress
from pathlib import Path

import uvicorn

from cge import InputError
from cge.app.files import MOST_BYTES
from cge.app.guard import HOST, Guard
from cge.app.texts import Texts
from cge.common import Message

USUAL_PORT = 8378


def serve(*, lang: str, port: int | None, browser: bool, folder: Path | None = None) -> None:
    greeting = Texts(lang).say.texts["app.serving"]
    listener = _listen(port)
    port = listener.getsockname()[1]
    # Shiny would hand traces to an OpenTelemetry exporter, if this computer had one set up.
    os.environ["SHINY_OTEL_COLLECT"] = "none"
    from cge.app.page import page
    from cge.app.shelf import Shelf, usual_folder
    from cge.app.visit import House

    house = House(Shelf((folder or usual_folder()).expanduser().absolute()))
    config = uvicorn.Config(
        Guard(page(lang, house), port),
        log_level="warning",
        proxy_headers=False,
        ws_max_size=MOST_BYTES * 3 // 2,  # a file grows by a third in base 64
        ws_per_message_deflate=False,
        ws_ping_interval=None,  # a long run, or a laptop asleep, must not end a visit
        timeout_graceful_shutdown=2,
    )
    gc.freeze()
    address = f"http://{HOST}:{port}/"
    owners = f"{address}#key={house.master_key}"
    print(greeting.format(address=address, folder=house.shelf.folder, owners=owners), flush=True)
    if browser:
        webbrowser.open(owners)
    # A normal exit deletes the working copies of files.
    for name in ("SIGTERM", "SIGHUP"):
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), lambda *_: sys.exit(0))
    try:
        with suppress(KeyboardInterrupt):
            uvicorn.Server(config).run(sockets=[listener])
    finally:
        for visit in list(house.visits.values()):
            visit.leave()


def _listen(port: int | None) -> socket.socket:
    try:
        return socket.create_server((HOST, USUAL_PORT if port is None else port))
    except OSError as error:
        if port is None:
            return _listen(0)
        reason = os.strerror(error.errno or 0)
        raise InputError(
            Message(
                "page.port",
                "Cannot use port {port} ({reason}). Choose another, or leave out --port.",
                port=port,
                reason=reason,
            )
        ) from None
