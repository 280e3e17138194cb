"""Sonde infers a spatial field from indirect measurements, with honest uncertainty.

This package drives the same engine as the `sonde` command, and writes the same run folders.
"""

from sonde._commands import check, run, simulate
from sonde._daemon import Daemon, Job
from sonde._errors import InputError, SondeError
from sonde._model import Model
from sonde._run import Run, open
from sonde._table import Table

__all__ = ["Daemon", "InputError", "Job", "Model", "Run", "SondeError", "Table", "check", "open", "run", "simulate"]
