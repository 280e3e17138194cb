"""NUTS by NumPyro, in double precision, with whole batches of steps compiled."""

import time
from typing import Any

import jax
import jax.numpy as jnp
import jax_models
import numpy as np
import numpyro
import numpyro.distributions as dist
from chain import WARM_UP, Chain
from inputs import Arrays
from numpyro.infer import NUTS, init_to_uniform

BATCH = 25


def model(a: Arrays, predict: jax_models.Model) -> None:
    z = numpyro.sample("z", dist.Normal().expand([a["modes"]]))
    trend = numpyro.sample("mean", dist.Uniform(*a["mean_range"]))[None] if a["trends"] else jnp.zeros(0)
    variance = numpyro.sample("variance", dist.InverseGamma(*a["variance_prior"]))
    length = numpyro.sample("length", (dist.LogUniform if a["length_is_log"] else dist.Uniform)(*a["length_range"]))
    noise = a["noise_scale"] * jnp.exp(numpyro.sample("log_noise", dist.ImproperUniform(dist.constraints.real, (), ())))
    edges = jnp.asarray(a["edges"])
    panel = jnp.searchsorted(edges[1:-1], jnp.log(length))
    x = (2 * jnp.log(length) - edges[panel] - edges[panel + 1]) / (edges[panel + 1] - edges[panel])
    covariance = jnp.asarray(a["expansion"])[panel] @ jnp.cos(np.arange(a["degrees"]) * jnp.arccos(x))
    xi = jnp.sqrt(variance) * (jnp.linalg.cholesky(covariance.reshape(a["modes"], -1)) @ z)
    for name, value in {"xi": xi, "trend": trend, "noise": noise}.items():
        numpyro.deterministic(name, value)
    numpyro.sample("observed", dist.Normal(predict(xi, trend)[a["output"] - 1], noise), obs=a["observed"])


def sample(arrays: Arrays, seconds: float, seed: int) -> Chain:
    """Warms up, and then samples for about so many seconds."""
    numpyro.enable_x64()
    start = time.monotonic()
    arguments = (arrays, jax_models.of(arrays))
    kernel = NUTS(model, dense_mass=True, init_strategy=init_to_uniform(radius=0.1))
    state = kernel.init(jax.random.PRNGKey(seed), WARM_UP, None, arguments, {})
    constrain = kernel.postprocess_fn(arguments, {})

    def step(before: Any, _: None) -> tuple[Any, Any]:
        after = kernel.sample(before, arguments, {})
        return after, (constrain(after.z), after.num_steps)

    batch = jax.jit(lambda first: jax.lax.scan(step, first, length=BATCH)).lower(state).compile()
    compiled = time.monotonic()
    for _ in range(WARM_UP // BATCH):
        state, _ = jax.block_until_ready(batch(state))
    warm = time.monotonic()
    kept = []
    while time.monotonic() < warm + seconds:
        state, drawn = jax.block_until_ready(batch(state))
        kept.append(drawn)
    end = time.monotonic()
    gradients = np.concatenate([steps for _, steps in kept])
    return Chain(
        {
            name: np.column_stack([np.concatenate([values[name] for values, _ in kept])])
            for name in ("xi", "variance", "length", "noise", "trend")
        },
        gradients,
        compiled - start,
        warm - compiled,
        end - warm,
    )
