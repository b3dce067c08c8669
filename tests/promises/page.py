"""Starts `cge app`, and uses it as a browser does."""

import json
import os
import re
import subprocess
import sys
from contextlib import contextmanager
from http.client import HTTPConnection
from pathlib import Path
from types import SimpleNamespace

import cge

HOST = "127.0.0.1"


def environment():
    """For a process that must import the same cge as this one."""
    return os.environ | {"PYTHONPATH": str(Path(cge.__file__).parent.parent), "PYTHONUTF8": "1"}


@contextmanager
def serving(folder):
    """Gives the port."""
    command = [sys.executable, "-m", "cge", "app", "--port", "0", "--no-browser"]
    options = {"cwd": folder, "env": environment(), "stdout": subprocess.PIPE, "encoding": "utf-8"}
    with subprocess.Popen(command, **options) as process:
        try:
            yield int(re.search(rf"http://{HOST}:(\d+)/", process.stdout.readline())[1])
        finally:
            process.terminate()


def get(port, path):
    connection = HTTPConnection(HOST, port, timeout=120)
    try:
        connection.request("GET", path)
        response = connection.getresponse()
        return SimpleNamespace(status=response.status, headers=response.headers, body=response.read())
    finally:
        connection.close()


def downloads(port, *actions):
    """Arrives, does each (action, fields), presses Run, and fetches the three downloads."""
    from websockets.sync.client import connect

    address = f"{HOST}:{port}"
    with connect(
        f"ws://{address}/websocket/", origin=f"http://{address}", max_size=None, proxy=None
    ) as socket:

        def wait_for(key):
            while key not in (message := json.loads(socket.recv(timeout=120))):
                pass
            return message[key]

        session = wait_for("config")["sessionId"]
        socket.send(json.dumps({"method": "init", "data": {}}))
        for number, (action, fields) in enumerate([(["arrive", "en", ""], {}), *actions, (["run"], {})], 1):
            request = {"number": number, "action": action, "fields": fields}
            socket.send(json.dumps({"method": "update", "data": {"request": request}}))
            state = wait_for("custom")["state"]
        assert not state["failed"]
        names = ("workbook", "report", "study")
        return {name: get(port, f"/session/{session}/download/{name}") for name in names}
