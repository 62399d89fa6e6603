"""The command line of amsmd-plot."""

from __future__ import annotations

import argparse
import sys
from pathlib import Path

from .figures import Selection, all_figures
from .results import InputError, measures, open_file

MOST_BY_DEFAULT = 48  # cases, or links


def numbers(text: str) -> list[int]:
    return [int(item) for item in text.split(",")]


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="amsmd-plot",
        description="Draws the curves and the network of an amsmd results file.",
        epilog="Example: amsmd-plot paper-throughput.h5 -o figures --format pdf --links 2,4,6",
    )
    parser.add_argument("file", type=Path, metavar="OUT.h5")
    parser.add_argument(
        "-o", "--output", type=Path, default=Path(), metavar="DIR", help="default: this folder"
    )
    parser.add_argument("--format", choices=["png", "pdf", "svg"], default="png", type=str.lower)
    parser.add_argument("--x-axis", choices=["iteration", "samples"], default="iteration")
    parser.add_argument("--cases", type=numbers, metavar="K,...", help="only these cases, from 0")
    parser.add_argument("--links", type=numbers, metavar="K,...", help="only these links, from 1")
    parser.add_argument(
        "--equilibrium",
        type=Path,
        metavar="FILE",
        help="from `amsmd solve -o`; drawn as reference lines",
    )
    return parser.parse_args()


def choose(option: str, wanted: list[int] | None, first: int, count: int) -> list[int]:
    """Indices from 0, for numbers that the user counts from `first`."""
    if wanted is None:
        if count > MOST_BY_DEFAULT:
            print(
                f"amsmd-plot: drawing the first {MOST_BY_DEFAULT} of {count} {option}; choose others with --{option}",
                file=sys.stderr,
            )
        return list(range(min(count, MOST_BY_DEFAULT)))
    if not all(first <= number < first + count for number in wanted):
        raise InputError(f"--{option}: the file has {count} {option}, numbered from {first}")
    return [number - first for number in wanted]


def draw(arguments: argparse.Namespace) -> None:
    file = open_file(arguments.file, "amsmd-results")
    block_axes = [measure.block_axis for measure in measures(file) if measure.block_axis]
    selection = Selection(
        file,
        choose("cases", arguments.cases, 0, len(file["case"])),
        choose("links", arguments.links, 1, len(file[block_axes[0]]) if block_axes else 0),
        arguments.x_axis == "samples",
        open_file(arguments.equilibrium, "amsmd-equilibrium") if arguments.equilibrium else None,
    )
    arguments.output.mkdir(parents=True, exist_ok=True)
    for name, figure in all_figures(selection):
        path = arguments.output / f"{arguments.file.stem}-{name}.{arguments.format}"
        figure.savefig(path)
        print(path)


def main() -> int:
    arguments = parse_arguments()
    try:
        draw(arguments)
    except InputError as error:
        print(f"amsmd-plot: {error}", file=sys.stderr)
        return 2
    except KeyError as error:
        print(f"amsmd-plot: {arguments.file} is damaged: {error.args[0]}", file=sys.stderr)
        return 2
    except OSError as error:
        print(f"amsmd-plot: {error}", file=sys.stderr)
        return 1
    return 0
