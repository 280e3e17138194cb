import importlib
import os
import subprocess
from pathlib import Path

import pytest

CHECKOUT = Path(__file__).resolve().parents[2]

# On small matrices, the idle threads of NumPy's BLAS would only take time from the engine.
os.environ["OPENBLAS_NUM_THREADS"] = "1"
# These runs are too short to repay Java's optimising compiler.
os.environ["SONDE_JAVA_OPTS"] = "-XX:TieredStopAtLevel=1"


@pytest.fixture(scope="session", autouse=True)
def built():
    subprocess.run([CHECKOUT / "sonde", "--version"], check=True)


@pytest.fixture(autouse=True)
def in_scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", os.pathsep.join([str(CHECKOUT / "python"), str(CHECKOUT / "python/tests")]))


def require(module):
    """Where a package is absent the test is skipped, but in CI it fails."""
    if os.environ.get("CI") == "true":
        return importlib.import_module(module)
    return pytest.importorskip(module, reason=f"{module} is missing; .ci/tools installs it")
