"""The two forward models of inversion.stan in JAX. Each gives a function from (xi, trend) to the outputs."""

from collections.abc import Callable

import jax
import jax.numpy as jnp
import numpy as np
from inputs import DIFFUSION, Arrays

Model = Callable[[jax.Array, jax.Array], jax.Array]


def of(a: Arrays) -> Model:
    return diffusion(a) if a["kind"] == DIFFUSION else traveltime(a)


def latent(a: Arrays, xi: jax.Array, trend: jax.Array) -> jax.Array:
    return a["shapes"] @ xi + (trend[0] if a["trends"] else a["mean_range"][0])


def diffusion(a: Arrays) -> Model:
    """LAPACK solves the tridiagonal systems, which is quicker than a scan."""
    z = a["z_real"] + 1j * a["z_imaginary"]
    weights = a["of_real"] - 1j * a["of_imaginary"]
    left, right = a["ends"]

    def predict(xi: jax.Array, trend: jax.Array) -> jax.Array:
        k = jnp.exp(latent(a, xi, trend)) / a["spacing"] ** 2
        diagonal = k[:-1] + k[1:] + z[:, None]
        sources = jnp.zeros(len(k) - 1).at[0].set(left * k[0]).at[-1].set(right * k[-1])
        lower, upper, given = (
            jnp.broadcast_to(row + 0j, diagonal.shape) for row in (-k[:-1].at[0].set(0), -k[1:].at[-1].set(0), sources)
        )
        inner = jax.lax.linalg.tridiagonal_solve(lower, diagonal, upper, given[..., None])[..., 0]
        at_places = inner @ a["interpolation"][1:-1] + left * a["interpolation"][0] + right * a["interpolation"][-1]
        return (weights @ at_places).real.T.ravel()

    return predict


def traveltime(a: Arrays) -> Model:
    """The rays are found without derivatives. By Fermat's principle the time is then linear in the slowness."""
    h, x = a["thickness"], a["across"]
    slab = np.arange(a["slabs"])
    top, bottom = a["top"][:, None], a["bottom"][:, None]
    between = (slab >= top) & (slab < bottom)
    sensors, sensor_of = np.unique([a["top"], a["bottom"]], return_inverse=True)
    # For the waves below the sensors, and above them: which slabs lie beyond a sensor, and short of a refractor.
    sides = [(slab >= sensors[:, None], slab[:, None] < slab, slab >= bottom)]
    if a["top"].max() > 0:
        sides.append((slab < sensors[:, None], slab[:, None] > slab, slab < top))

    def head_waves(s: jax.Array) -> tuple[jax.Array, jax.Array]:
        gap = s[:, None] ** 2 - s**2
        vertical = jnp.sqrt(jnp.where(gap > 0, gap, 1e-200))
        times = jnp.full((len(x), len(h)), jnp.inf)
        for beyond, short, allowed in sides:
            reach = (beyond @ jnp.where(short, h[:, None] / vertical, 0))[sensor_of].sum(0)
            delay = (beyond @ jnp.where(short, h[:, None] * vertical, 0))[sensor_of].sum(0)
            times = jnp.where(allowed & (s * reach <= x[:, None]), s * x[:, None] + delay, times)
        k = times.argmin(1)[:, None]
        crossings = between + 2 * ((slab >= bottom) & (slab < k) | (slab < top) & (slab > k))
        share = jnp.where(crossings > 0, crossings * h / jnp.sqrt(s**2 - s[k] ** 2), 0)
        return times.min(1), share * s + (slab == k) * (x[:, None] - share.sum(1, keepdims=True) * s[k])

    def rays(s: jax.Array) -> tuple[jax.Array, jax.Array]:
        earliest, along = head_waves(s)
        least = jnp.where(between, s, s.max()).min(1)
        excess = jnp.where(between, s**2 - least[:, None] ** 2, 0)

        def newton(state: tuple[jax.Array, ...]) -> tuple[jax.Array, ...]:
            q = state[0]
            inverse = jax.lax.rsqrt(s**2 + excess * q[:, None] ** 2)
            miss = x - least * q * (between * h * inverse).sum(1)
            time = (least * q * x + (between * h / inverse).sum(1)) / jnp.sqrt(1 + q**2)
            time = jnp.where(between.any(1), time, jnp.inf)
            again = (miss > 1e-4 * x) & (time < earliest)
            step = miss / (least * (between * h * s**2 * inverse**3).sum(1))
            return jnp.where(again, q + step, q), time, again.any()

        q, direct, _ = jax.lax.while_loop(lambda state: state[2], newton, (0 * least, 0 * least, jnp.array(True)))
        through = between * h * s * jnp.sqrt((1 + q[:, None] ** 2) / (s**2 + excess * q[:, None] ** 2))
        return jnp.minimum(direct, earliest), jnp.where((direct < earliest)[:, None], through, along)

    def predict(xi: jax.Array, trend: jax.Array) -> jax.Array:
        s = jnp.exp(-latent(a, xi, trend))[a["cell_of"] - 1]
        fixed = jax.lax.stop_gradient(s)
        times, lengths = rays(fixed)
        return times + lengths @ (s - fixed)

    return predict
