"""What a function is given, and what it may give back."""

import numpy as np
import pytest

import sonde
from sonde._model import differentiate, solve

INPUTS = np.arange(6.0).reshape(2, 3)


@pytest.mark.parametrize(
    "model, message",
    [
        (sonde.Model(lambda field: None), "lack a return"),
        (sonde.Model(lambda field: 1.0), r"shape \(3,\)"),
        (sonde.Model(lambda field: field[:2]), r"not \(2,\)"),
        (sonde.Model(lambda field: field * 1j), "real numbers"),
        (sonde.Model(lambda field: ["1", "2", "3"]), "real numbers"),
        (sonde.Model(lambda fields: fields.T, batch=True), r"shape \(2, 3\)"),
        (sonde.Model(lambda fields: fields[0], batch=True), r"shape \(2, 3\)"),
    ],
)
def test_a_wrong_result_is_refused_and_never_broadcast(model, message):
    with pytest.raises(sonde.InputError, match=message):
        solve(model, INPUTS, [], {}, 3)


def test_nan_and_masked_values_mean_no_solution():
    assert np.isnan(solve(sonde.Model(lambda field: np.nan), INPUTS, [], {}, 3)).all()
    masked = solve(sonde.Model(lambda field: np.ma.masked_greater(field, 4)), INPUTS, [], {}, 3)
    np.testing.assert_array_equal(masked, [[0, 1, 2], [3, 4, np.nan]])


def test_a_function_may_change_its_field_and_reuse_its_result():
    inputs, result = INPUTS.copy(), np.empty((2, 1))

    def careless(field, scale):
        field *= scale
        result[:, 0] = field
        return result

    np.testing.assert_array_equal(solve(sonde.Model(careless), inputs, ["scale"], {}, 2), [[0, 2], [15, 20]])
    np.testing.assert_array_equal(inputs, INPUTS)


def test_a_gradient_is_laid_out_alike_for_one_field_and_for_a_batch():
    def gradient(field, weights, scale):
        return weights * np.asarray(scale)[..., None], {"scale": (weights * field).sum(axis=-1)}

    weights = np.array([[1.0, 2], [3, 4]])
    for batch in False, True:
        found = differentiate(sonde.Model(print, gradient=gradient, batch=batch), INPUTS, ["scale"], {}, weights)
        np.testing.assert_array_equal(found, [[2, 4, 2], [15, 20, 25]])
    with pytest.raises(sonde.InputError, match="a dict of those by scale"):
        differentiate(sonde.Model(print, gradient=lambda field, weights, scale: field), INPUTS, ["scale"], {}, weights)


@pytest.mark.parametrize("batch", [False, True])
def test_several_fields_come_and_go_by_name(batch):
    inputs, sizes = np.array([[1.0, 2, 3], [4, 5, 6]]), {"s": 1, "k": 2}
    model = sonde.Model(
        lambda fields: fields["s"] * fields["k"],
        gradient=lambda fields, weights: {
            "k": weights * fields["s"],
            "s": (weights * fields["k"]).sum(axis=-1, keepdims=True),
        },
        batch=batch,
    )
    np.testing.assert_array_equal(solve(model, inputs, [], sizes, 2), [[2, 3], [20, 24]])
    np.testing.assert_array_equal(differentiate(model, inputs, [], sizes, np.ones((2, 2))), [[5, 1, 1], [11, 4, 4]])
    with pytest.raises(sonde.InputError, match="a dict of those by s, k"):
        differentiate(sonde.Model(print, gradient=lambda fields, weights: weights), inputs, [], sizes, np.ones((2, 2)))
