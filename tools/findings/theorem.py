"""Theorem 1: the measured gap beside its bound."""

from __future__ import annotations

import numpy as np
from amsmd_plot.curves import use_log_y
from amsmd_plot.style import COLOURS, new_figure
from bench import print_table
from runs import FIGURES, run, with_error

HORIZONS = np.array([4000, 16000, 64000, 256000])
C, SIZE, BLOCKS = 3.5, 4, 2  # as in jobs/theorem.yaml


def report_theorem() -> None:
    files = [
        run("theorem.yaml", f"theorem-{horizon}", "--iterations", horizon) for horizon in HORIZONS
    ]
    gaps, errors = (
        np.array([file[name][0, 0, -1] for file in files]) for name in ("gap_mean", "gap_stderr")
    )
    bounds = BLOCKS * 4 * C * np.sqrt(np.log(SIZE) / HORIZONS)
    (slope, _), covariance = np.polyfit(
        np.log(HORIZONS), np.log(gaps), 1, w=gaps / errors, cov="unscaled"
    )
    rows = [
        [f"{t:,}", with_error(gap, error), f"{bound:.3f}"]
        for t, gap, error, bound in zip(HORIZONS, gaps, errors, bounds)
    ]
    print_table(
        f"Theorem 1: slope {with_error(slope, covariance[0, 0] ** 0.5)}",
        ["T", "Expected gap", "Bound"],
        rows,
    )

    figure = new_figure(4.6, 3.2)
    axes = figure.add_subplot(xscale="log", xlabel="horizon T", ylabel="expected gap")
    axes.plot(
        HORIZONS, bounds, "--", color=COLOURS[2], label=r"bound $2 \cdot 4C\sqrt{\log n / T}$"
    )
    axes.errorbar(
        HORIZONS,
        gaps,
        1.96 * errors,
        fmt="o-",
        color=COLOURS[0],
        capsize=4,
        label=f"AM-SMD, 95% intervals; slope {slope:.2f}",
    )
    axes.set_xticks(HORIZONS, [f"{horizon:,}" for horizon in HORIZONS])
    axes.set_xticks([], minor=True)
    axes.grid(True)
    use_log_y(axes, np.concatenate([gaps, bounds]))
    axes.legend(loc="lower left")
    figure.savefig(FIGURES / "theorem.png")
