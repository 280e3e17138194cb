"""A run's results and their views, from a folder and from a daemon."""

import html
import io
import re
import subprocess
import sys

import linear
import numpy as np
import pytest
from conftest import require

import sonde
from sonde import _java
from sonde._console import ERASE_LINE, Console

PROBLEM = linear.BUILT_IN | {
    "title": '"><script>',
    "field": {"x": {"from": 0, "to": 3, "cells": 3}, "z": {"from": 0, "to": 2, "cells": 2}, "transform": "none"},
    "noise": {"sd": "log-uniform(0.1, 1)"},
}


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    return sonde.run(PROBLEM, linear.DATA, out=tmp_path_factory.mktemp("runs") / "-a é.run", overrides=linear.SHORT)


def test_the_draws_are_those_of_the_summary_by_chain(run):
    noise = run.summary["parameters"]["noise"]
    assert run.draws("noise").shape == (4, 100)
    assert run.draws("xi").shape == (4, 100, run.summary["modes"])
    assert run.draws("noise").mean() == pytest.approx(noise["mean"])
    assert require("arviz").ess(run.to_arviz())["noise"].item() == pytest.approx(noise["ess_bulk"])
    with pytest.raises(sonde.InputError, match="it has noise, xi"):
        run.draws("length")


def test_the_views_put_each_cell_in_its_place(run):
    require("xarray")
    mean = run.field.to_pandas().set_index(["x", "z"])["mean"]
    assert run.to_xarray()["mean"].dims == ("z", "x")
    assert run.to_xarray()["mean"].sel(x=2.5, z=0.5) == mean[2.5, 0.5]
    np.testing.assert_allclose(run.predictions["value"], linear.DATA["value"])
    # 400 realisations are all of the draws.
    np.testing.assert_allclose(run.fields(400).mean(axis=0), run.field["mean"], atol=1e-7)


def test_a_notebook_shows_the_report_in_a_frame(run):
    page = re.fullmatch(r'<iframe [^<>]* srcdoc="([^"<>]*)"></iframe>', run._repr_html_())[1]
    assert html.unescape(page) == (run.path / "report.html").read_text()


def test_the_bar_is_redrawn_and_the_error_is_held_back(capsys):
    class Pipe(io.BytesIO):
        def read1(self):
            return self.read(3)

    console = Console(str)
    sent = f"{ERASE_LINE}[--] long é{ERASE_LINE}[#-] 2\nwarning: w\n{ERASE_LINE}error: e\nmore\n"
    console.follow(Pipe(sent.encode()))
    shown = capsys.readouterr().err
    assert "\r[--] long" in shown
    assert "\rwarning: w\n" in shown
    assert "\033" not in shown
    assert console.error == "e\nmore"


def test_a_daemon_gives_the_same_draws(run, monkeypatch):
    token = "0123456789abcdef"
    command = [sys.executable, "-m", "sonde", "serve", "--port=0"]
    with monkeypatch.context() as patch:
        patch.setenv("SONDE_TOKEN", token)
        server = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    with server:
        try:
            url = next(found[1] for line in server.stdout if (found := re.search(r"Sonde is at (\S+)", line)))
            with pytest.raises(sonde.InputError, match="token"):
                sonde.Daemon(url).jobs()
            daemon = sonde.Daemon(url, token)
            job = daemon.submit(PROBLEM, linear.DATA, overrides=linear.SHORT).wait(timeout=60)
            np.testing.assert_array_equal(job.draws("xi"), run.draws("xi"))
            np.testing.assert_array_equal(job.field["q05"], run.field["q05"])
            assert job.extend({"stop.steps": 120}).wait(timeout=60).draws("noise").shape == (4, 120)
            assert [listed.id for listed in daemon.jobs()] == [job.id]
            job.delete()
            assert daemon.jobs() == []
        finally:
            server.kill()


def test_the_commands_that_get_the_vector_api_are_the_launchers():
    launcher = (_java._files()[1].parent / "sonde").read_text()
    assert (
        set(re.search(r"([a-z |]+)\) options\+=\(--add-modules", launcher)[1].split()) - {"|"} == _java.VECTOR_COMMANDS
    )
