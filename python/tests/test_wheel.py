"""The wheel, in a new environment away from the checkout."""

import shutil
import subprocess
import sys
import venv
from pathlib import Path

import numpy as np
import pytest
from conftest import CHECKOUT

CLOSED_FORM = """
import sys, linear, sonde
assert sonde.__file__.startswith(sys.prefix)
linear.assert_closed_form(sonde.run(linear.PROBLEM, data=linear.DATA, model=lambda field: linear.MATRIX @ field))
"""


@pytest.fixture(scope="module")
def scripts(tmp_path_factory):
    """The environment's programs. Beside Sonde it has only NumPy."""
    folder = tmp_path_factory.mktemp("wheel")
    wheel = subprocess.check_output([CHECKOUT / "python/build-wheel", folder], text=True).strip()
    venv.create(folder / "env", symlinks=True)
    install = ["--python", folder / "env/bin/python", "install", "--isolated", "--no-index", "--no-deps", wheel]
    subprocess.run([sys.executable, "-m", "pip", *install], check=True)
    (next(folder.glob("env/lib/*/site-packages")) / "numpy").symlink_to(Path(np.__file__).parent)
    yield folder / "env/bin"
    shutil.rmtree(folder)


@pytest.fixture(autouse=True)
def away_from_the_checkout(in_scratch, monkeypatch):
    monkeypatch.delenv("PYTHONPATH")


def test_the_command_inverts_a_shipped_example(scripts, monkeypatch):
    monkeypatch.delenv("SONDE_JAVA_OPTS")
    subprocess.run([scripts / "sonde", "init", "diffusion", "rod"], check=True)
    assert "Converged" in subprocess.check_output([scripts / "sonde", "run", "rod"], text=True)


def test_a_lambda_gives_the_closed_form(scripts):
    shutil.copy(CHECKOUT / "python/tests/linear.py", ".")
    subprocess.run([scripts / "python", "-c", CLOSED_FORM], check=True)


def test_without_java_it_says_what_to_install(scripts):
    result = subprocess.run([scripts / "sonde", "--version"], env={"PATH": ""}, capture_output=True, text=True)
    assert result.returncode == 1
    assert result.stderr.startswith("error: Sonde needs Java 17 or later, and there is none on the PATH; install it")
