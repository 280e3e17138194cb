"""A client for `sonde serve`."""

import http.client
import json
import os
import time
import urllib.error
import urllib.parse
import urllib.request
from typing import Any, Self

from sonde import _engine
from sonde._errors import InputError, SondeError
from sonde._problem import Overrides, Problem, flatten, temporary_inputs
from sonde._results import Results

REQUEST_SECONDS = 300
POLL_SECONDS = 0.25
# Long enough for the daemon's machine to reboot.
MAX_OUTAGE_SECONDS = 600


class Unreachable(SondeError):
    """The daemon did not answer, and may do so later."""


class Daemon:
    """A daemon at an address. The token defaults to the variable `SONDE_TOKEN`."""

    def __init__(self, url: str = "http://127.0.0.1:8470", token: str | None = None) -> None:
        if not url.startswith(("http://", "https://")):
            raise InputError(f"{url}: give the daemon's address, such as http://127.0.0.1:8470")
        self.url = url.rstrip("/")
        self._token = (token or os.environ.get("SONDE_TOKEN", "")).strip()
        # Like `sonde submit`, this goes through no proxy.
        self._opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))

    def submit(self, problem: Problem, data: Any = None, *, overrides: Overrides | None = None) -> "Job":
        """Checks a problem, and uploads it with the files that it names."""
        with temporary_inputs() as inputs:
            arguments = ["submit", *inputs.problem(problem, data, None, overrides), f"--url={self.url}"]
            printed = _engine.call(arguments, inputs, environment={"SONDE_TOKEN": self._token} if self._token else {})
        return self.job(printed.strip())

    def job(self, id: str) -> "Job":
        return Job(self, id)

    def jobs(self) -> list["Job"]:
        """The daemon's runs, newest first."""
        return [self.job(run["id"]) for run in json.loads(self._request("GET", "/v1/runs"))["runs"]]

    def _request(self, method: str, path: str, body: object = None) -> str:
        content = None if body is None else json.dumps(body).encode()
        request = urllib.request.Request(self.url + path, content, {"Content-Type": "application/json"}, method=method)
        if self._token:
            request.add_unredirected_header("Authorization", f"Bearer {self._token}")
        try:
            with self._opener.open(request, timeout=REQUEST_SECONDS) as response:
                return str(response.read().decode())
        except urllib.error.HTTPError as refusal:
            with refusal:
                try:
                    message = json.load(refusal)["error"]
                except (ValueError, KeyError, TypeError):
                    message = f"{self.url} answered with status {refusal.code}"
            raise (InputError if refusal.code < 500 and refusal.code != 429 else Unreachable)(message) from None
        except (OSError, http.client.HTTPException) as error:
            raise Unreachable(f"cannot reach the daemon at {self.url}: {getattr(error, 'reason', error)}") from None


class Job(Results):
    """A run that a daemon holds. Its results are those of the draws so far."""

    def __init__(self, daemon: Daemon, id: str) -> None:
        self.daemon = daemon
        self.id = id

    def __repr__(self) -> str:
        return f"sonde.Daemon({self.daemon.url!r}).job({self.id!r})"

    @property
    def summary(self) -> dict[str, Any]:
        return dict(json.loads(self._request("GET")))

    def wait(self, timeout: float | None = None) -> Self:
        """Returns once the run has finished, and raises if it fails or is cancelled. Ctrl-C leaves the run going."""
        started = answered = time.monotonic()
        while True:
            try:
                summary = self.summary
                answered = time.monotonic()
                if summary["status"] == "finished":
                    return self
                if summary["status"] in ("failed", "cancelled"):
                    raise SondeError(summary.get("error") or "the run was cancelled")
            except Unreachable:
                if time.monotonic() - answered > MAX_OUTAGE_SECONDS:
                    raise
            if timeout is not None and time.monotonic() - started >= timeout:
                raise TimeoutError(f"the run {self.id} has not finished after {timeout} s")
            time.sleep(POLL_SECONDS)

    def pause(self) -> Self:
        return self._act("pause")

    def resume(self) -> Self:
        return self._act("resume")

    def cancel(self) -> Self:
        return self._act("cancel")

    def extend(self, overrides: Overrides) -> Self:
        """Changes the keys that a resume may, as in `{"stop.ess": 4000}`, and queues a finished run again."""
        with temporary_inputs() as inputs:
            return self._act("extend", {"set": inputs.assignments(flatten(overrides))})

    def delete(self) -> None:
        self._request("DELETE")

    def _act(self, action: str, body: object = None) -> Self:
        self._request("POST", f"/{action}", body)
        return self

    def _request(self, method: str, route: str = "", body: object = None) -> str:
        return self.daemon._request(method, f"/v1/runs/{urllib.parse.quote(self.id, safe='')}{route}", body)

    def _text(self, name: str) -> str:
        return self._request("GET", "/" + name.partition(".")[0].partition("-")[0])

    def _draws_csv(self) -> str:
        return self._request("GET", "/draws")
