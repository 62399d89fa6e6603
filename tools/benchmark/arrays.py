"""AM-SMD as a careful user would write it with arrays: batched over paths, in NumPy or in JAX.

    arrays.py numpy|jax RESULTS.h5 PATHS ITERATIONS

It takes the channels from a results file without noise, checks that it gets the same curves, and
prints the microseconds of one path-step at σ = 1, with the statistics of every iteration.
"""

from __future__ import annotations

import sys
import time
from typing import Any, Callable

import h5py
import numpy as np

Array = Any
State = tuple[Array, Array, Array]  # Y, X and the average, each by link, row, column
Runner = Callable[[float], Any]  # from σ to the means and spreads


class Game:
    """Every array may have more axes in front; `xp` is numpy or jax.numpy."""

    def __init__(self, xp: Any, channels: Array) -> None:
        self.xp = xp
        self.links, _, self.n, self.m = channels.shape
        self.direct = xp.asarray(channels[range(self.links), range(self.links)])
        cross = channels * (1 - np.eye(self.links))[:, :, None, None]
        self.cross = xp.asarray(cross)
        # For few antennas one large product beats many tiny ones by far.
        self.flattened = None
        if self.m * self.n <= 64:
            flattened = np.einsum("ijab,ijdc->jbciad", cross, cross.conj())
            self.flattened = xp.asarray(flattened.reshape(self.links * self.m**2, -1))

    def adjoint(self, a: Array) -> Array:
        return self.xp.swapaxes(a, -1, -2).conj()

    def interference(self, x: Array) -> Array:
        if self.flattened is None:
            total = (self.cross @ x[..., None, :, :, :] @ self.adjoint(self.cross)).sum(axis=-3)
        else:
            flat = x.reshape(*x.shape[:-3], -1) @ self.flattened
            total = flat.reshape(*x.shape[:-2], self.n, self.n)
        return total + self.xp.eye(self.n)

    def field(self, x: Array) -> tuple[Array, Array, Array]:
        others = self.interference(x)
        total = others + self.direct @ x @ self.adjoint(self.direct)
        direct = self.xp.broadcast_to(self.direct, (*x.shape[:-2], self.n, self.m))
        return -self.adjoint(self.direct) @ self.xp.linalg.solve(total, direct), total, others

    def log_det(self, a: Array) -> Array:
        diagonal = self.xp.diagonal(self.xp.linalg.cholesky(a), axis1=-2, axis2=-1)
        return 2 * self.xp.log(diagonal.real).sum(axis=-1)

    def measure(self, x: Array) -> Array:
        """The gap, then each link's throughput."""
        f, total, others = self.field(x)
        gaps = (f * x.conj()).real.sum(axis=(-1, -2)) - self.xp.linalg.eigvalsh(f)[..., 0]
        rates = self.log_det(total) - self.log_det(others)
        return self.xp.concatenate([gaps.sum(axis=-1)[..., None], rates], axis=-1)

    def mirror(self, y: Array) -> Array:
        values, vectors = self.xp.linalg.eigh(y)
        weights = self.xp.exp(values - values[..., -1:])
        weights = weights / weights.sum(axis=-1, keepdims=True)
        return (vectors * weights[..., None, :]) @ self.adjoint(vectors)

    def start(self, *front: int) -> State:
        y = self.xp.zeros((*front, self.links, self.m, self.m), dtype=complex)
        return y, y + self.xp.eye(self.m) / self.m, y + self.xp.eye(self.m) / self.m

    def step(self, state: State, eta: float, share: float, normals: Array) -> State:
        """`normals` is real with variance σ: its symmetric and skew parts make the noise."""
        y, x, average = state
        noise = (normals * (1 + 1j) + self.xp.swapaxes(normals, -1, -2) * (1 - 1j)) / 8**0.5
        y = y - eta * (self.field(x)[0] + noise)
        x = self.mirror(y)
        return y, x, average + share * (x - average)


def schedule(iterations: int) -> tuple[Array, Array]:
    steps = np.arange(1, iterations + 2) ** -0.5
    return steps[:-1], (steps / steps.cumsum())[1:]


def numpy_runner(channels: Array, paths: int, iterations: int) -> Runner:
    game, generator = Game(np, channels), np.random.default_rng(1)

    def run(sigma: float) -> tuple[Array, Array]:
        state, means, spreads = game.start(paths), [], []
        for eta, share in zip(*schedule(iterations)):
            state = game.step(state, eta, share, generator.normal(0, sigma**0.5, state[0].shape))
            values = game.measure(state[2])
            means.append(values.mean(axis=0))
            spreads.append(values.std(axis=0))
        return np.array(means), np.array(spreads)

    return run


def jax_runner(channels: Array, paths: int, iterations: int) -> Runner:
    import jax

    jax.config.update("jax_enable_x64", True)
    game = Game(jax.numpy, channels)

    def path(key: Array, sigma: float) -> Array:
        def advance(state: State, inputs: Array) -> tuple[State, Array]:
            eta, share, step_key = inputs
            state = game.step(
                state, eta, share, sigma**0.5 * jax.random.normal(step_key, state[0].shape)
            )
            return state, game.measure(state[2])

        inputs = (*schedule(iterations), jax.random.split(key, iterations))
        return jax.lax.scan(advance, game.start(), inputs)[1]

    def run(sigma: float) -> tuple[Array, Array]:
        values = jax.vmap(path, (0, None))(jax.random.split(jax.random.PRNGKey(1), paths), sigma)
        return values.mean(axis=0), values.std(axis=0)

    compiled = jax.jit(run)
    return lambda sigma: jax.block_until_ready(compiled(sigma))


def main(library: str, results: str, paths: int, iterations: int) -> None:
    with h5py.File(results) as file:
        channels = file["cases/case0/channel_real"][:] + 1j * file["cases/case0/channel_imag"][:]
        expected = np.column_stack([file["gap_mean"][0, 0], file["throughput_mean"][0, 0]])
    run = (jax_runner if library == "jax" else numpy_runner)(channels, paths, iterations)
    np.testing.assert_allclose(run(0.0)[0], expected[1:], rtol=1e-9)  # JAX compiles here, untimed
    start = time.perf_counter()
    run(1.0)
    print(1e6 * (time.perf_counter() - start) / paths / iterations)


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2], int(sys.argv[3]), int(sys.argv[4]))
