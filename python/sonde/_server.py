"""Answers the engine's calls to a function. `PythonModel.java` and `PythonConnections.java` describe the messages."""

import hmac
import json
import socket
import struct
import traceback
from collections.abc import Callable
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from sonde import _replay
from sonde._model import SLOW_COST, Model, differentiate, solve
from sonde._table import Floats

HEADER = struct.Struct("<3i")
STATUS = struct.Struct("<i")
GRADIENT = 1
POLL_SECONDS = 0.05
SECRET_SECONDS = 10

_describe: Callable[[bytes], dict[str, Any]] = lru_cache(json.loads)


class Server:
    """Listens on a loopback port, and serves one connection at a time, to whoever knows the secret."""

    def __init__(self, model: Model, secret: str, run_folder: Path | None) -> None:
        self._model = model
        self._secret = secret.encode()
        self._unguarded_run = run_folder
        self._listener = socket.create_server(("127.0.0.1", 0))
        self._listener.settimeout(POLL_SECONDS)
        self._connection: socket.socket | None = None
        self.port: int = self._listener.getsockname()[1]
        self.slow = False

    def serve(self, needed: Callable[[], bool], on_error: Callable[[BaseException], None]) -> None:
        """Serves while it is needed. After a KeyboardInterrupt it can be called again, and drops the broken call."""
        while needed():
            self._disconnect()
            try:
                self._connection = connection = self._listener.accept()[0]
                connection.settimeout(SECRET_SECONDS)
                if not hmac.compare_digest(_receive(connection, len(self._secret)), self._secret):
                    continue
                connection.settimeout(None)
                connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, True)
                while True:
                    self._answer(connection, on_error)
            except (OSError, EOFError):
                continue

    def close(self) -> None:
        self._disconnect()
        self._listener.close()

    def _disconnect(self) -> None:
        if self._connection is not None:
            self._connection.close()
            self._connection = None

    def _answer(self, connection: socket.socket, on_error: Callable[[BaseException], None]) -> None:
        operation, count, length = HEADER.unpack(_receive(connection, HEADER.size))
        problem = _describe(bytes(_receive(connection, length)))
        self.slow = problem["cost"] >= SLOW_COST
        width = problem["cells"] + len(problem["parameters"])
        size = 8 * count * (width + (problem["outputs"] if operation == GRADIENT else 0))
        rows = np.frombuffer(_receive(connection, size), "<f8").reshape(count, -1)
        try:
            if operation == GRADIENT:
                result = differentiate(
                    self._model, rows[:, :width], problem["parameters"], problem["fields"], rows[:, width:]
                )
            else:
                result = self._solve(rows, problem)
            reply = STATUS.pack(0) + result.astype("<f8", copy=False).tobytes()
        except KeyboardInterrupt:
            raise
        except BaseException as error:
            on_error(error)
            text = f"the Python function raised {type(error).__name__}: {error}\n{traceback.format_exc()}"
            message = text.rstrip().encode(errors="replace")
            reply = STATUS.pack(len(message)) + message
        connection.sendall(reply)

    def _solve(self, inputs: Floats, problem: dict[str, Any]) -> Floats:
        names, sizes = problem["parameters"], problem["fields"]
        predictions = solve(self._model, inputs, names, sizes, problem["outputs"])
        if self._unguarded_run is not None and not self.slow:
            if _replay.keep(self._unguarded_run, inputs, names, sizes, predictions, problem["replay_tolerance"]):
                self._unguarded_run = None
        return predictions


def _receive(connection: socket.socket, size: int) -> bytearray:
    content = bytearray(size)
    rest = memoryview(content)
    while rest:
        received = connection.recv_into(rest)
        if received == 0:
            raise EOFError
        rest = rest[received:]
    return content
