"""Runs one command of the engine, serving it the user's function, and turns its failures into exceptions."""

import os
import subprocess
import tempfile
import threading
from collections.abc import Mapping, Sequence
from contextlib import closing
from pathlib import Path

from sonde import _java
from sonde._console import Console
from sonde._errors import InputError, SondeError
from sonde._hosts import Engine, Host, open_host
from sonde._model import SLOW_COST, Model
from sonde._problem import Inputs

DONE, BAD_INPUT, AT_LIMIT = 0, 2, 3
INTERRUPTED = 130


def call(
    arguments: Sequence[str],
    inputs: Inputs | None = None,
    model: Model | None = None,
    *,
    run_folder: Path | None = None,
    environment: Mapping[str, str] | None = None,
    console: Console | None = None,
) -> str:
    """Gives the command's standard output."""
    console = console or Console(inputs.reword if inputs else str)
    command = _java.command(arguments, terminal=console.has_bar)
    with (
        closing(open_host(model, run_folder)) as host,
        tempfile.TemporaryFile() as stdin,
        tempfile.TemporaryFile() as stdout,
    ):
        stdin.write(inputs.problem_text.encode() if inputs else b"")
        stdin.seek(0)
        variables = {**os.environ, **(environment or {}), "SONDE_PYTHON_MODEL": host.address}
        with subprocess.Popen(command, stdin=stdin, stdout=stdout, stderr=subprocess.PIPE, env=variables) as engine:
            reader = threading.Thread(target=console.follow, args=(engine.stderr,), daemon=True)
            reader.start()
            try:
                _attend(engine, host)
            finally:
                engine.kill()
                reader.join()
        stdout.seek(0)
        output = stdout.read().decode(errors="replace")
    if engine.returncode in (DONE, AT_LIMIT):
        return output
    if engine.returncode == INTERRUPTED:
        raise KeyboardInterrupt
    # An exception that was retried with success is not the cause of some later failure.
    if host.error is not None and "the Python " in console.error:
        raise host.error
    if engine.returncode == BAD_INPUT:
        raise InputError(console.error)
    ended = f"Java ended with the status {engine.returncode}\n" if engine.returncode != 1 or not console.error else ""
    raise SondeError((ended + (console.error or output)).strip())


def _attend(engine: Engine, host: Host) -> None:
    """The first Ctrl-C waits for a checkpoint. A second does not, and the run keeps the one before."""
    try:
        host.serve(engine)
    except KeyboardInterrupt:
        engine.terminate()
        host.serve(engine, stopping=True)
        raise


def sample(
    arguments: Sequence[str], folder: Path, inputs: Inputs, model: Model | None, threads: int | None, progress: bool
) -> None:
    """Runs `run` or `resume`."""
    if threads is None and model is not None and (model.cost or 0) < SLOW_COST:
        # Each thread takes a share of the chains, so spare threads would only make the batches smaller.
        threads = max(model.processes, 2)
    options = ([] if threads is None else [f"--threads={threads}"]) + ([] if progress else ["--quiet"])
    console = Console(inputs.reword)
    try:
        summary = call([*arguments, *options], inputs, model, run_folder=folder, console=console)
    except BaseException as error:
        refused = isinstance(error, InputError) and console.error == str(error)
        if not refused and (folder / "store").exists():
            again = f"sonde.open({str(folder)!r}).resume({'' if model is None else 'model=...'})"
            error.add_note(f"The run is safe at its last checkpoint. Go on with: {again}")
        raise
    if progress:
        console.write(summary)
