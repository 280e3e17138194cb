"""Python functions as models, through the engine."""

import os
import signal
import subprocess
import sys
import traceback

import linear
import numpy as np
import pytest
from linear import DATA, MATRIX, PROBLEM, SHORT

import sonde


def test_a_batch_with_a_gradient_and_a_parameter_gives_the_closed_form():
    sizes, gradients = set(), []

    def predict(fields, shift):
        sizes.add(len(fields))
        return fields @ MATRIX.T + shift[:, None]

    def gradient(fields, weights, shift):
        gradients.append(len(fields))
        return weights @ MATRIX, {"shift": weights.sum(axis=1)}

    model = sonde.Model(predict, gradient=gradient, batch=True)
    run = sonde.run(linear.WITH_SHIFT, DATA, model, overrides={"sampler": {"method": "hmc"}})
    linear.assert_closed_form(run, shifted=True)
    assert max(sizes) >= 16
    assert sum(gradients) > run.summary["draws"]
    assert run.summary["surrogate"] is None


def test_an_exception_reaches_the_caller_and_the_run_resumes_to_the_same_draws(tmp_path):
    calls = 0

    def breaks_once(field):
        nonlocal calls
        calls += 1
        if calls == 400:
            raise ZeroDivisionError("the licence has lapsed")
        return MATRIX @ field

    with pytest.raises(ZeroDivisionError, match="licence") as raised:
        sonde.run(PROBLEM, DATA, breaks_once, "broken.run", overrides=SHORT)
    assert traceback.extract_tb(raised.tb)[-1].name == "breaks_once"
    assert "broken.run').resume(model=...)" in raised.value.__notes__[-1]

    broken = sonde.open("broken.run")
    assert broken.summary["status"] == "failed"
    with pytest.raises(sonde.SondeError, match="the model has changed"):
        broken.resume(model=lambda field: 1.001 * MATRIX @ field)
    broken.resume(model=linear.predict)
    with pytest.raises(sonde.InputError, match="pass its Python function"):
        sonde.open("broken.run").resume()
    assert broken.summary["status"] == "finished"

    def in_a_process(field):
        (tmp_path / f"{os.getpid()}.pid").touch()
        return MATRIX @ field

    whole = sonde.run(PROBLEM, DATA, sonde.Model(in_a_process, processes=2), overrides=SHORT)
    np.testing.assert_array_equal(broken.field["mean"], whole.field["mean"])
    workers = [int(file.stem) for file in tmp_path.glob("*.pid")]
    assert len(workers) == 2
    for worker in workers:
        with pytest.raises(ProcessLookupError):
            os.kill(worker, 0)


@pytest.mark.parametrize(
    "function, error, text",
    [
        (lambda field: {}["depth"], KeyError, r"(?s)In the model's process.*test_functions\.py"),
        (lambda field: os._exit(7), sonde.SondeError, "died, with the status 7"),
    ],
)
def test_a_failure_in_another_process_reaches_the_caller(function, error, text):
    with pytest.raises(error, match=text):
        sonde.run(PROBLEM, DATA, sonde.Model(function, cost=1, processes=2))


INTERRUPTED = """
import time, linear, sonde
calls = 0
def model(field):
    global calls
    calls += 1
    if calls == {calls}:
        print("now", flush=True)
        time.sleep(60)
    return linear.predict(field)
sonde.run(linear.PROBLEM, linear.DATA, sonde.Model(model, cost={cost}), "a.run", overrides={{"stop.steps": 10**7}})
"""


@pytest.mark.parametrize("cost, calls", [(None, 400), (1, 40)])
def test_ctrl_c_leaves_a_checkpoint(cost, calls):
    script = INTERRUPTED.format(cost=cost, calls=calls)
    with subprocess.Popen(
        [sys.executable, "-c", script],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        assert process.stdout.readline() == "now\n"
        process.send_signal(signal.SIGINT)
        errors = process.communicate(timeout=50)[1]
    assert "KeyboardInterrupt\nThe run is safe at its last checkpoint" in errors
    assert sonde.open("a.run").summary["status"] == "interrupted"
