"""NUTS by NumPyro, in double precision, with whole batches of steps compiled."""

import time
from typing import Any

import jax
import jax.numpy as jnp
import jax_models
import numpy as np
import numpyro
import numpyro.distributions as dist
from chain import WARM_UP, Chain, Task
from inputs import Arrays
from numpyro.infer import NUTS, init_to_uniform

BATCH = 10


def model(a: Arrays, predict: jax_models.Model, centred: bool) -> None:
    trend = numpyro.sample("mean", dist.Uniform(*a["mean_range"]))[None] if a["trends"] else jnp.zeros(0)
    variance = numpyro.sample("variance", dist.InverseGamma(*a["variance_prior"]))
    length = numpyro.sample("length", (dist.LogUniform if a["length_is_log"] else dist.Uniform)(*a["length_range"]))
    noise = a["noise_scale"] * jnp.exp(numpyro.sample("log_noise", dist.ImproperUniform(dist.constraints.real, (), ())))
    edges = jnp.asarray(a["edges"])
    panel = jnp.searchsorted(edges[1:-1], jnp.log(length))
    x = (2 * jnp.log(length) - edges[panel] - edges[panel + 1]) / (edges[panel + 1] - edges[panel])
    covariance = jnp.asarray(a["expansion"])[panel] @ jnp.cos(np.arange(a["degrees"]) * jnp.arccos(x))
    root = jnp.sqrt(variance) * jnp.linalg.cholesky(covariance.reshape(a["modes"], -1))
    if centred:
        xi = numpyro.sample("z", dist.MultivariateNormal(jnp.zeros(a["modes"]), scale_tril=root))
    else:
        xi = root @ numpyro.sample("z", dist.Normal().expand([a["modes"]]))
    for name, value in {"xi": xi, "trend": trend, "noise": noise}.items():
        numpyro.deterministic(name, value)
    numpyro.sample("observed", dist.Normal(predict(xi, trend)[a["output"] - 1], noise), obs=a["observed"])


def sample(arrays: Arrays, task: Task) -> Chain | None:
    """Gives nothing if warm-up takes too long."""
    numpyro.enable_x64()
    start = time.monotonic()
    arguments = (arrays, jax_models.of(arrays), task.form.centred)
    kernel = NUTS(model, dense_mass=task.form.dense, init_strategy=init_to_uniform(radius=0.1))
    state = kernel.init(jax.random.PRNGKey(task.seed), WARM_UP, None, arguments, {})
    constrain = kernel.postprocess_fn(arguments, {})

    def step(before: Any, _: None) -> tuple[Any, Any]:
        after = kernel.sample(before, arguments, {})
        return after, (constrain(after.z), after.num_steps, after.diverging)

    batch = jax.jit(lambda first: jax.lax.scan(step, first, length=BATCH)).lower(state).compile()
    compiled = time.monotonic()
    for _ in range(WARM_UP // BATCH):
        state, _ = jax.block_until_ready(batch(state))
        if time.monotonic() > compiled + task.patience:
            return None
    warm = time.monotonic()
    kept = []
    while time.monotonic() < warm + task.seconds:
        state, drawn = jax.block_until_ready(batch(state))
        kept.append(drawn)
    end = time.monotonic()
    return Chain(
        {
            name: np.column_stack([np.concatenate([values[name] for values, _, _ in kept])])
            for name in ("xi", "variance", "length", "noise", "trend")
        },
        np.concatenate([steps for _, steps, _ in kept]),
        np.concatenate([diverged for _, _, diverged in kept]),
        compiled - start,
        warm - compiled,
        end - warm,
    )
