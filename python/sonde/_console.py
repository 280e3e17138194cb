"""Passes on what the engine writes to standard error, and holds back its error message."""

import codecs
import sys
from collections.abc import Callable
from io import BufferedReader

from sonde._java import is_terminal

ERASE_LINE = "\r\033[K"
ERROR = "error: "
# Java's own notices, and advice that names commands where Python has methods.
DROPPED = ("WARNING: Using incubator modules", "Picked up ", "Interrupted, with a checkpoint")
ADVICE = "\nThe run is safe at its last checkpoint."


def in_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")


class Console:
    def __init__(self, reword: Callable[[str], str]) -> None:
        # A notebook paints standard error red.
        self._stream = sys.stdout if in_notebook() else sys.stderr
        self._reword = reword
        self._error_lines: list[str] = []
        self._other_lines: list[str] = []
        self._bar_width = 0
        self.has_bar = in_notebook() or is_terminal(self._stream)

    @property
    def error(self) -> str:
        """The engine's message; or if Java died without one, the last that it said."""
        lines = self._error_lines or self._other_lines[-5:]
        return "\n".join(lines).removeprefix(ERROR).partition(ADVICE)[0]

    def follow(self, pipe: BufferedReader) -> None:
        decoder = codecs.getincrementaldecoder("utf-8")(errors="replace")
        pending = ""
        while chunk := pipe.read1():
            *lines, pending = (pending + decoder.decode(chunk)).split("\n")
            for line in lines:
                self._line(line.rpartition(ERASE_LINE)[2].rstrip("\r"), was_bar=ERASE_LINE + "[" in line)
            if ERASE_LINE in pending:
                pending = pending[pending.rindex(ERASE_LINE) :]
                text = pending.removeprefix(ERASE_LINE).partition("\r")[0]
                self._bar(text if text.startswith("[") else "")
        self._bar("")

    def _line(self, line: str, *, was_bar: bool) -> None:
        if self._error_lines or line.startswith(ERROR):
            self._error_lines.append(line)
        elif line and not line.startswith(DROPPED) and not (was_bar and line.startswith("[")):
            self._other_lines.append(line)
            self._bar("")
            self.write(self._reword(line) + "\n")

    def _bar(self, text: str) -> None:
        """Notebooks ignore the escape that erases a line, so spaces do it."""
        if text or self._bar_width:
            self.write("\r" + text.ljust(self._bar_width) + ("" if text else "\r"))
            self._bar_width = len(text)

    def write(self, text: str) -> None:
        # The engine would block if a closed or missing stream ended the reading of its pipe.
        try:
            self._stream.write(text)
            self._stream.flush()
        except (AttributeError, OSError, ValueError):
            pass
