"""Which figures a results file gives."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import h5py
import numpy as np
from matplotlib.figure import Figure

from .curves import Grid, Panel, draw_grid
from .network import draw_network, link_gains
from .results import Floats, InputError, Measure, labels, measures

PANELS_A_PAGE = 24


@dataclass(frozen=True)
class Selection:
    file: h5py.File
    cases: list[int]
    blocks: list[int]
    by_samples: bool
    equilibria: h5py.File | None


def same_model(ours: h5py.File, case: int, theirs: h5py.File, other: int) -> bool:
    """Labels cannot tell: they leave out seeds, and σ makes no difference to an equilibrium."""
    a, b = ours[f"cases/case{case}"], theirs[f"cases/case{other}"]
    inputs = [name for name in a if not name.startswith("solution_")]
    if not inputs:
        return labels(ours, "case")[case] == labels(theirs, "case")[other]
    if not all(name in b and np.array_equal(a[name], b[name]) for name in inputs):
        return False
    return "power" not in ours or np.array_equal(ours["power"][case], theirs["power"][other])


def reference(selection: Selection, measure: Measure, case: int) -> Floats | None:
    """The measure at the case's equilibrium."""
    solved = selection.equilibria
    if solved is None or measure.name == "gap":
        return None
    for other in range(len(solved["case"])):
        if measure.name in solved and same_model(selection.file, case, solved, other):
            if not solved["gap"][other] < 1e-10:
                raise InputError(f"{solved.filename} did not reach the equilibrium of case {other}")
            return np.array(solved[measure.name][other], ndmin=1)
    raise InputError(
        f"{solved.filename} has no case like case {case}; run `amsmd solve` on the same job"
    )


def heading(file: h5py.File, cases: list[int]) -> str:
    paths = file["paths"][:][cases]
    low, high = paths.min(), paths.max()
    count = f"{low:,}" if low == high else f"{low:,} to {high:,}"
    text = "one path" if high == 1 else f"mean of {count} paths, with 95% confidence bands"
    return text + ("" if file.attrs["complete"] else " (incomplete run)")


def pages(
    selection: Selection, measure: Measure, name: str, panels: list[Panel], title: str
) -> Iterator[tuple[str, Figure]]:
    methods = labels(selection.file, "method")
    x_label = "samples" if selection.by_samples else "iteration"
    for page, start in enumerate(range(0, len(panels), PANELS_A_PAGE), start=1):
        grid = Grid(
            panels[start : start + PANELS_A_PAGE],
            methods,
            title,
            x_label,
            measure.title,
            log_y=measure.name == "gap",
        )
        yield name + (f"-page{page}" if page > 1 else ""), draw_grid(grid)


def case_suffix(selection: Selection, case: int) -> str:
    return f"-case{case}" if len(selection.file["case"]) > 1 else ""


def panel(
    selection: Selection, measure: Measure, title: str, case: int, block: int | None
) -> Panel:
    levels = reference(selection, measure, case)
    level = None if levels is None else float(levels[block or 0])
    return Panel(title, measure.curves(case, block, selection.by_samples), level)


def curve_figures(selection: Selection, measure: Measure) -> Iterator[tuple[str, Figure]]:
    file, axis = selection.file, measure.block_axis
    names = labels(file, "case")
    if axis is None:
        panels = [panel(selection, measure, names[case], case, None) for case in selection.cases]
        yield from pages(selection, measure, measure.name, panels, heading(file, selection.cases))
        return
    for case in selection.cases:
        panels = [panel(selection, measure, f"{axis} {k + 1}", case, k) for k in selection.blocks]
        title = f"{names[case]}: {heading(file, [case])}"
        yield from pages(
            selection, measure, measure.name + case_suffix(selection, case), panels, title
        )


def network_figures(selection: Selection) -> Iterator[tuple[str, Figure]]:
    """One for each distinct set of channels."""
    file, seen = selection.file, set()
    for case in selection.cases:
        if f"cases/case{case}/channel_real" not in file:
            continue
        gains = link_gains(file, case)
        if gains.tobytes() not in seen:
            title = labels(file, "case")[case].split(" sigma=")[0]
            yield "network" + case_suffix(selection, case), draw_network(file, case, gains, title)
        seen.add(gains.tobytes())


def all_figures(selection: Selection) -> Iterator[tuple[str, Figure]]:
    for measure in measures(selection.file):
        yield from curve_figures(selection, measure)
    yield from network_figures(selection)
