"""Every size and back end, beside the LAPACK loop, NumPy and JAX."""

from __future__ import annotations

import importlib.util
import sys
from collections.abc import Iterator
from statistics import median

import h5py
from bench import HERE, ONE_CORE, Bench, digits, output_of, print_table, ratio_text

LINKS = 7
# Paths and iterations. The mirror map costs more as Y grows, so runs are as long as time allows.
SIZES = {
    "2x4": (128, 4000),
    "4x2": (128, 4000),
    "4x4": (64, 4000),
    "3x5": (64, 4000),
    "6x6": (16, 4000),
    "8x2": (16, 4000),
    "8x8": (8, 4000),
    "16x16": (8, 1000),
    "64x64": (8, 20),
}


def operations(antennas: str) -> float:
    """Floating-point operations of one path-step; docs/performance.md explains the count."""
    m, n = map(int, antennas.split("x"))
    channels = LINKS * min(m * m * n * n, 4 * m * m * n + 2 * m * n * n)
    factored = 4 <= m == n <= 8
    if factored:
        channels = LINKS * n * (2 * n - 1) ** 2 - n * (n - 1) * (2 * n - 1)
    log_det = 2 * n**3 + (2 if factored or max(m, n) <= 4 else 4) * m * n * (m + n)
    spectral = (10 if m <= 4 else 26 + 8 / 3) * m**3
    return LINKS * 2 * (channels + log_det + spectral + 25 * m * m)


def speed_rows(bench: Bench, peak: float) -> Iterator[list[str]]:
    for antennas, (paths, iterations) in SIZES.items():
        loop, ours = [], []
        for _ in range(bench.turns):
            loop.append(bench.loop_step(antennas, 1, iterations))
            ours.append(bench.step(paths, iterations, antennas=antennas))
        with h5py.File(bench.results) as file:
            chosen = file.attrs["backend"]
        share = operations(antennas) / median(ours) / 1e3 / peak
        yield [
            antennas,
            digits(median(loop)),
            digits(median(ours)),
            chosen,
            ratio_text(loop, ours),
            f"{digits(min(loop) / min(ours))}×",
            f"{share:.0%}",
        ]


def array_step(bench: Bench, library: str, antennas: str) -> float:
    paths, iterations = (
        SIZES[antennas][0] * (1 if antennas == "64x64" else 2),
        max(3, SIZES[antennas][1] // 100),
    )
    bench.step(1, iterations, antennas=antennas, sigma=0)
    return float(
        output_of(
            *ONE_CORE, sys.executable, HERE / "arrays.py", library, bench.results, paths, iterations
        )
    )


def rival_step(bench: Bench, rival: str, antennas: str) -> float:
    paths, iterations = SIZES[antennas]
    if rival not in bench.backends():
        return array_step(bench, rival, antennas)
    paths = {"lapack": 1, "portable": max(2, paths // 8)}.get(rival, paths)
    return bench.step(paths, iterations, antennas=antennas, backend=rival)


def rival_rows(bench: Bench, libraries: list[str]) -> Iterator[list[str]]:
    """The back ends run right after the loop, the closest first; the libraries are slow to time."""
    for antennas, (_, iterations) in SIZES.items():
        ratios: dict[str, list[float]] = {name: [] for name in bench.backends() + libraries}
        for turn in range(bench.turns):
            loop = bench.loop_step(antennas, 1, iterations)
            for rival in bench.backends()[::-1] + (
                libraries if turn % 6 == 1 or bench.turns == 1 else []
            ):
                ratios[rival].append(loop / rival_step(bench, rival, antennas))
        yield [antennas, *(f"{digits(median(values))}×" for values in ratios.values())]


def report_speed(bench: Bench) -> None:
    peak = bench.peak()
    headings = [
        "Antennas",
        "LAPACK loop (µs)",
        "amsmd (µs)",
        "`auto` takes",
        "Ratio (range)",
        "Of the best times",
        f"Share of the {peak} GFLOP/s peak",
    ]
    print_table("One path-step", headings, speed_rows(bench, peak))


def report_rivals(bench: Bench) -> None:
    libraries = ["numpy", "jax"] if importlib.util.find_spec("jax") else ["numpy"]
    if "jax" not in libraries:
        print("\nJAX is skipped, as this Python lacks it: pip install jax h5py")
    print_table(
        "Speed over the LAPACK loop's",
        ["Antennas", *bench.backends(), *libraries],
        rival_rows(bench, libraries),
    )
