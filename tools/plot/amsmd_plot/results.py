"""Reading a results file, with no knowledge of which problem wrote it."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import h5py
import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
FORMAT_VERSION = 1


class InputError(Exception):
    """Something that the user can mend."""


def open_file(path: Path, expected: str) -> h5py.File:
    if not path.is_file():
        raise InputError(f"{path} is not a file; check the path")
    try:
        file = h5py.File(path, "r", locking=False)  # cluster file systems may have no locks
    except OSError as error:
        raise InputError(f"{path} is not an HDF5 file, or it is damaged") from error
    if file.attrs.get("format") != expected:
        command = "run" if expected == "amsmd-results" else "solve -o"
        raise InputError(f"{path} is not a file from `amsmd {command}`")
    if file.attrs["format_version"] > FORMAT_VERSION:
        raise InputError(f"{path} is from a newer amsmd; use its amsmd-plot")
    return file


def labels(file: h5py.File, axis: str) -> list[str]:
    return list(file[axis].asstr()[:])


@lru_cache(maxsize=None)
def student_95(paths: int) -> float:
    """Half the width of a 95% interval for a mean of that many paths, in standard errors."""
    degrees = min(paths - 1, 100_000)
    if degrees < 1:
        return math.nan
    # With t = √ν tan θ, Student's density is proportional to cos^(ν − 1) θ.
    angles = np.linspace(0, min(math.pi / 2, 12 / math.sqrt(degrees)), 4001)
    density = np.cos((angles[1:] + angles[:-1]) / 2) ** (degrees - 1)
    share = np.concatenate([[0], np.cumsum(density)]) / density.sum()
    return math.sqrt(degrees) * math.tan(float(np.interp(0.95, share, angles)))


@dataclass(frozen=True)
class Curve:
    x: Floats
    mean: Floats
    margin: Floats  # of the 95% interval


@dataclass(frozen=True)
class Measure:
    """A pair of datasets NAME_mean and NAME_stderr."""

    file: h5py.File
    name: str

    @property
    def block_axis(self) -> str | None:
        """Such as "link", if there is a curve for each."""
        axes = self.file[f"{self.name}_mean"].attrs["axes"].split()
        return str(axes[3]) if len(axes) > 3 else None

    @property
    def title(self) -> str:
        units = self.file[f"{self.name}_mean"].attrs["units"]
        return "expected " + self.name.replace("_", " ") + ("" if units == "1" else f" ({units})")

    def curves(self, case: int, block: int | None, by_samples: bool) -> list[Curve]:
        """One for each method."""
        where = (case, ...) if block is None else (case, ..., block)
        means = self.file[f"{self.name}_mean"][where]
        margins = self.file[f"{self.name}_stderr"][where] * student_95(
            int(self.file["paths"][case])
        )
        costs = self.file["samples_per_iteration"][:] if by_samples else np.ones(len(means))
        steps = self.file["iteration"][:].astype(float)
        return [Curve(steps * cost, *pair) for cost, *pair in zip(costs, means, margins)]


def measures(file: h5py.File) -> list[Measure]:
    return [Measure(file, name[: -len("_mean")]) for name in file if name.endswith("_mean")]
