"""Prints the tables of docs/findings.md, and draws its figures. tools/findings.sh starts this."""

from __future__ import annotations

import sys
import tempfile
from pathlib import Path

import h5py
import numpy as np
from amsmd_plot.curves import Grid, Panel, draw_grid
from amsmd_plot.results import Floats, Measure, labels
from bench import Bench, digits, print_table
from runs import AMSMD, FIGURES, run, solve, with_error
from theorem import report_theorem

RANKING = "findings/ranking.yaml"
DRAWS = 1000


def mean_text(samples: Floats) -> str:
    return with_error(float(samples.mean()), float(samples.std(ddof=1) / len(samples) ** 0.5))


def ratio_samples(top: Floats, bottom: Floats) -> Floats:
    """Linearised, so that their mean is the ratio of the means, with its paired error."""
    return np.asarray(top.mean() / bottom.mean() * (1 + top / top.mean() - bottom / bottom.mean()))


def geometric_samples(gaps: Floats) -> Floats:
    """The same for the geometric mean over cases, which share their paths' noise."""
    means = gaps.mean(axis=1, keepdims=True)
    return np.asarray(np.exp(np.log(means).mean()) * (gaps / means).mean(axis=0))


def time_to_reach(file: h5py.File, method: int, steps: list[float]) -> list[str]:
    """Samples and milliseconds of a path until its mean gap is at AM-SMD's final one."""
    reached = file["gap_mean"][:, method] <= file["gap_mean"][:, 0, -1][:, None]
    cases = np.flatnonzero(reached.any(axis=1))
    if len(cases) == 0:
        return ["0", "–", "–"]
    iterations = file["iteration"][:][reached.argmax(axis=1)][cases]
    samples = np.median(iterations) * file["samples_per_iteration"][method]
    return [
        str(len(cases)),
        f"{samples:,.0f}",
        f"{np.median(iterations * np.take(steps, cases // 3)) / 1e3:.1f}",
    ]


def step_times(file: h5py.File) -> list[list[float]]:
    """Microseconds of a step of each method alone, at each size: the best of three turns."""
    entries = [
        line.strip(" -") for line in file.attrs["job"].splitlines() if line.startswith("  - ")
    ]
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(AMSMD, Path(folder), 1)
        bench.prepare()
        turns = [
            [
                [
                    bench.step(
                        16, 2000, methods=entry, antennas=size, fading="per-path", record=2000
                    )
                    for size in ("2x4", "4x2", "4x4")
                ]
                for entry in entries
            ]
            for _ in range(3)
        ]
    return list(np.min(turns, axis=0))


def draw_ranking(file: h5py.File, shown: list[int]) -> None:
    curves = [Measure(file, "gap").curves(case, None, True) for case in range(len(file["case"]))]
    panels = [
        Panel(name, [every[k] for k in shown]) for name, every in zip(labels(file, "case"), curves)
    ]
    names = [labels(file, "method")[k] for k in shown]
    heading = f"mean of {DRAWS:,} paths, each with its own channels, with 95% confidence bands"
    draw_grid(Grid(panels, names, heading, "samples", "expected gap (nats)", True)).savefig(
        FIGURES / "ranking.png"
    )


def report_ranking() -> None:
    file = run(RANKING, "ranking")
    gaps, cases, methods = file["final_gap"][:], labels(file, "case"), labels(file, "method")
    rows = [
        [case, *(mean_text(paths) for paths in row[:5]), mean_text(row[1] - row[0])]
        for case, row in zip(cases, gaps)
    ]
    print_table("The paper's methods", ["Case", *methods[:5], "m-smd − am-smd, paired"], rows)
    lead = gaps[:, 2:5] - gaps[:, :1]
    print(
        f"\nAM-SMD's least lead over a MEL: {(lead.mean(axis=2) / lead.std(axis=2) * DRAWS**0.5).min():.0f} standard errors"
    )
    adaptive = methods.index("adaptive")
    ratios = [mean_text(ratio_samples(row[0], row[adaptive])) for row in gaps]
    overall = mean_text(
        ratio_samples(geometric_samples(gaps[:, 0]), geometric_samples(gaps[:, adaptive]))
    )
    rows = [[cases[k].split()[0], *ratios[k : k + 3]] for k in (0, 3, 6)]
    print_table(
        f"AM-SMD's gap over adaptive's: {overall} overall",
        ["Antennas", "σ = 0.5", "σ = 1", "σ = 5"],
        rows,
    )
    best = [methods[k] for k in gaps.mean(axis=2).argmin(axis=1)]
    rows = [
        [
            name,
            mean_text(geometric_samples(gaps[:, k])),
            str(best.count(name)),
            digits(steps[2]),
            *time_to_reach(file, k, steps),
        ]
        for (k, name), steps in zip(enumerate(methods), step_times(file))
    ]
    print_table(
        "All methods",
        [
            "Method",
            "Final gap",
            "Cases won",
            "µs a step, 4x4",
            "Cases reached",
            "Samples",
            "ms a path",
        ],
        rows,
    )
    draw_ranking(file, [0, 1, 2, adaptive, methods.index("projected")])
    late = file["iteration"][:] >= 1000
    slopes = np.polyfit(
        np.log(file["iteration"][late]), np.log(file["gap_mean"][:, 0][:, late].T), 1
    )[0]
    print(
        f"\nAM-SMD's log-log slope from iteration 1,000: {slopes.min():.2f} to {slopes.max():.2f}"
    )


def report_stability() -> None:
    file = run("findings/stability.yaml", "stability")
    with h5py.File(solve("findings/stability.yaml")) as solved:
        levels = solved["throughput"][0]
    means, errors = file["throughput_mean"][0, :, -1], file["throughput_stderr"][0, :, -1]
    spreads = errors * DRAWS**0.5
    rows = [
        [
            str(k + 1),
            f"{levels[k]:.3f}",
            *(with_error(means[j, k], errors[j, k]) for j in (0, 1)),
            *(with_error(spreads[j, k], spreads[j, k] / (2 * DRAWS) ** 0.5) for j in (0, 1)),
        ]
        for k in (1, 3, 5)
    ]
    print_table(
        "Stability",
        ["Link", "Equilibrium", "AM-SMD mean", "M-SMD mean", "AM-SMD spread", "M-SMD spread"],
        rows,
    )
    for name, mean, error in zip(
        labels(file, "method"), file["gap_mean"][0], file["gap_stderr"][0]
    ):
        print(
            f"\n{name}: gap {with_error(mean[100], error[100])} at 1,000 and {with_error(mean[-1], error[-1])} at 4,000"
        )
    panels = [
        Panel(f"link {k + 1}", Measure(file, "throughput").curves(0, k, False), levels[k])
        for k in (1, 3, 5)
    ]
    grid = Grid(
        panels,
        labels(file, "method"),
        f"4x4 sigma=10: mean of {DRAWS:,} paths, with 95% confidence bands",
        "iteration",
        "expected throughput (nats)",
        False,
    )
    draw_grid(grid).savefig(FIGURES / "stability.png")


def report_monotonicity() -> None:
    least, gaps = [], []
    for draw in range(DRAWS):
        with h5py.File(solve(RANKING, "--sigma", 1, "--first-path", draw)) as solved:
            least.append(solved["least_jacobian_eigenvalue"][:])
            gaps.append(solved["gap"][:])
    rows = [
        [size, f"{(values < 0).sum()} of {DRAWS}", mean_text(values)]
        for size, values in zip(("2x4", "4x2", "4x4"), np.transpose(least))
    ]
    print_table(
        f"Monotonicity; the worst equilibrium's gap is {np.max(gaps):.1e}",
        ["Antennas", "Proved not monotone", "Least eigenvalue"],
        rows,
    )


def report_high_power() -> None:
    file = run("findings/high-power.yaml", "high-power")
    means, errors = file["gap_mean"][:], file["gap_stderr"][:]
    rows = [
        [
            f"{sigma:g}",
            *(
                with_error(means[case, k, at], errors[case, k, at])
                for k in (0, 1)
                for at in (4, 16)
            ),
        ]
        for case, sigma in enumerate(file["sigma"])
    ]
    title = f"30 dBm, from a gap of {with_error(means[0, 0, 0], errors[0, 0, 0])}"
    print_table(
        title, ["σ", "am-smd, 4,000", "am-smd, 16,000", "adaptive, 4,000", "adaptive, 16,000"], rows
    )


PARTS = {
    "ranking": report_ranking,
    "stability": report_stability,
    "monotonicity": report_monotonicity,
    "theorem": report_theorem,
    "high-power": report_high_power,
}

if __name__ == "__main__":
    if not set(sys.argv[1:]) <= set(PARTS):
        sys.exit(f"usage: tools/findings.sh [{' '.join(PARTS)}]")
    for part in sys.argv[1:] or PARTS:
        PARTS[part]()
