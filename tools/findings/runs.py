"""Running the jobs behind docs/findings.md. Finished runs are kept, so a second call is quick."""

from __future__ import annotations

import os
import subprocess
from pathlib import Path

import h5py

ROOT = Path(__file__).resolve().parents[2]
AMSMD = ROOT / "build/amsmd"
RESULTS = ROOT / "results/findings"
FIGURES = ROOT / "docs/figures"


def run(job: str, name: str, *flags: object) -> h5py.File:
    RESULTS.mkdir(parents=True, exist_ok=True)
    launcher = ["mpirun", "--use-hwthread-cpus", "-n", len(os.sched_getaffinity(0))]
    command = [*launcher, AMSMD, "run", ROOT / "jobs" / job, "-o", RESULTS / f"{name}.h5", *flags]
    subprocess.run([str(word) for word in command], check=True, stdout=subprocess.DEVNULL)
    return h5py.File(RESULTS / f"{name}.h5")


def solve(job: str, *flags: object) -> Path:
    command = [AMSMD, "solve", ROOT / "jobs" / job, "-o", RESULTS / "solved.h5", *flags]
    subprocess.run([str(word) for word in command], check=True, stdout=subprocess.DEVNULL)
    return RESULTS / "solved.h5"


def with_error(mean: float, error: float) -> str:
    """To two digits of the error, and at most four of the mean."""
    places = max(
        0,
        min(
            1 - int(f"{error:e}".split("e")[1]) if error else 9, 3 - int(f"{mean:e}".split("e")[1])
        ),
    )
    return f"{mean:.{places}f} ± {error:.{places}f}"
