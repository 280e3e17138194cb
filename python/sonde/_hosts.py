"""Where a function runs while the engine needs it: in the caller's thread, or in processes of its own."""

import contextlib
import multiprocessing
import os
import pickle
import secrets
import signal
import subprocess
import sys
import threading
import traceback
from multiprocessing.connection import Connection, wait
from multiprocessing.process import BaseProcess
from pathlib import Path

from sonde._errors import SondeError
from sonde._model import Model
from sonde._server import POLL_SECONDS, Server

Engine = subprocess.Popen[bytes]


class Host:
    """For a problem whose model is not a Python function."""

    def __init__(self) -> None:
        self.address = ""
        self.error: BaseException | None = None

    def serve(self, engine: Engine, *, stopping: bool = False) -> None:
        """Returns once the engine has exited. `stopping` says that it has been told to."""
        engine.wait()

    def close(self) -> None:
        """Frees the ports and processes."""


def open_host(model: Model | None, run_folder: Path | None) -> Host:
    if model is None:
        return Host()
    return (InThread if model.processes == 1 else InProcesses)(model, run_folder)


class InThread(Host):
    """The function is called as the user would call it, so debuggers, closures and GPUs work."""

    def __init__(self, model: Model, run_folder: Path | None) -> None:
        super().__init__()
        secret = secrets.token_hex(16)
        self._server = Server(model, secret, run_folder)
        self.address = f"{secret} {self._server.port}"

    def serve(self, engine: Engine, *, stopping: bool = False) -> None:
        # To stop, the engine abandons its slow solves, but needs cheap ones until its next checkpoint.
        if stopping and self._server.slow:
            engine.wait()
        self._server.serve(lambda: engine.poll() is None, self._on_error)

    def _on_error(self, error: BaseException) -> None:
        self.error = error

    def close(self) -> None:
        self._server.close()


class InProcesses(Host):
    """The processes are forked, so that they inherit any function. Windows has no fork, and pickles it instead."""

    def __init__(self, model: Model, run_folder: Path | None) -> None:
        super().__init__()
        self._workers: dict[Connection, BaseProcess] = {}
        self.address = secret = secrets.token_hex(16)
        if sys.platform == "win32":
            context = multiprocessing.get_context("spawn")
        else:
            context = multiprocessing.get_context("fork")
        try:
            for _ in range(model.processes):
                ours, theirs = context.Pipe(duplex=False)
                with theirs:
                    process = context.Process(target=_work, args=(model, secret, run_folder, theirs))
                    process.start()
                    self._workers[ours] = process
            for pipe in self._workers:
                self.address += f" {pipe.recv()}"
        except BaseException:
            self.close()
            raise

    def serve(self, engine: Engine, *, stopping: bool = False) -> None:
        alive = list(self._workers)
        while True:
            exited = engine.poll() is not None
            ready = wait(alive, 0 if exited else POLL_SECONDS)
            for pipe in [pipe for pipe in alive if pipe in ready]:
                try:
                    self.error = pickle.loads(pipe.recv_bytes())
                except EOFError:
                    alive.remove(pipe)
                    process = self._workers[pipe]
                    process.join()
                    self.error = SondeError(f"a process that ran the model died, with the status {process.exitcode}")
            if exited and not ready:
                return

    def close(self) -> None:
        for pipe, process in self._workers.items():
            if sys.platform != "win32" and process.pid is not None:
                with contextlib.suppress(ProcessLookupError, PermissionError):
                    os.killpg(process.pid, signal.SIGKILL)
            process.kill()
            process.join()
            pipe.close()


def _work(model: Model, secret: str, run_folder: Path | None, pipe: Connection) -> None:
    if sys.platform == "win32":
        signal.signal(signal.SIGINT, signal.SIG_IGN)
    else:
        # Ctrl-C must not reach a simulator that the function starts, whose failure could be taken for the field's.
        os.setsid()
    threading.Thread(target=_end_with_parent, daemon=True).start()
    server = Server(model, secret, run_folder)
    pipe.send(server.port)
    server.serve(lambda: True, lambda error: pipe.send_bytes(_pickled(error)))


def _end_with_parent() -> None:
    parent = multiprocessing.parent_process()
    assert parent is not None
    parent.join()
    if sys.platform != "win32":
        os.killpg(0, signal.SIGKILL)
    os._exit(1)


def _pickled(error: BaseException) -> bytes:
    """Pickling drops the traceback, so it goes as a note. Not every exception survives pickling."""
    note = "In the model's process:\n" + "".join(traceback.format_exception(error)).rstrip()
    try:
        copy = pickle.loads(pickle.dumps(error))
    except Exception:
        copy = SondeError(f"the model raised {type(error).__name__}: {error}")
    copy.add_note(note)
    return pickle.dumps(copy)
