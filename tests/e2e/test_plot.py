import sys
from pathlib import Path

import pytest
import scipy.stats
from harness import JOBS, ROOT, amsmd, folder_content, plot, run

sys.path.insert(0, str(ROOT / "tools/plot"))
from amsmd_plot.network import link_gains  # noqa: E402
from amsmd_plot.results import measures, open_file, student_95  # noqa: E402


def texts(path):
    """Matplotlib leaves each text in a comment."""
    return Path(path).read_text().replace(r"\$", "$")


@pytest.mark.parametrize("paths", [2, 3, 10, 1000, 10**9])
def test_bands_use_students_t(paths):
    assert student_95(paths) == pytest.approx(scipy.stats.t.ppf(0.975, paths - 1), rel=1e-4)


def test_curves_by_samples_and_gains_without_padding():
    results = run(
        "distances: [[1, 0.01], [100, 1]]\nantennas: {links: [1x9, 9x1]}\nmethods: [am-smd, mirror-prox]\niterations: 6"
    )
    file = open_file(Path("out.h5"), "amsmd-results")
    assert [curve.x[-1] for curve in measures(file)[0].curves(0, None, by_samples=True)] == [6, 12]
    first = (
        results["cases/case0/channel_real"][0, 0, :, 0] ** 2
        + results["cases/case0/channel_imag"][0, 0, :, 0] ** 2
    )
    gains = link_gains(file, 0)
    assert (
        10 ** (gains[0, 0] / 10) == pytest.approx(first.mean()) and gains[0, 1] > gains[1, 0] + 40
    )


def test_labels_stay_text_and_the_equilibrium_is_drawn():
    run(
        "iterations: 20\nmethods: [{name: mel, label: '$\\frac{ costs $5'}, {name: m-smd, label: _hidden}]"
    )
    amsmd("solve", "job.yaml", "-o", "solved.h5")
    plot(
        "out.h5",
        "--format",
        "svg",
        "--equilibrium",
        "solved.h5",
        "--links",
        "2,4",
        "--x-axis",
        "samples",
    )
    drawn = texts("out-throughput.svg")
    for words in (
        "$\\frac{ costs $5",
        "_hidden",
        "equilibrium",
        "link 4",
        "expected throughput (nats)",
        "samples",
    ):
        assert f"<!-- {words} -->" in drawn
    amsmd("solve", "job.yaml", "-o", "solved.h5", "--channel-seed", "2")
    assert "no case like" in plot("out.h5", "--equilibrium", "solved.h5", status=2).stderr


def test_a_hexagonal_network_gets_its_map():
    run((JOBS / "hexagonal-19.yaml").read_text(), "--iterations", "2", "--paths", "1")
    plot("out.h5", "-o", "new/folder", "--format", "svg", "--links", "1")
    assert all(
        words in texts("new/folder/out-network.svg")
        for words in ("x (km)", "link gains", "<!-- 19 -->")
    )


def test_a_game_with_a_gap_of_zero():
    run((JOBS / "rock-paper-scissors.yaml").read_text(), "--sigma", "0", "--iterations", "9")
    assert plot("out.h5", "--format", "pdf").stderr == ""
    assert folder_content() == ["job.yaml", "out-gap.pdf", "out-payoff.pdf", "out.h5"]


def test_a_wrong_file_gets_one_message():
    Path("notes.txt").write_text("words")
    for name in ("notes.txt", "lost.h5"):
        assert len(plot(name, status=2).stderr.splitlines()) == 1


def test_version_1_files_still_draw_and_give_their_channels():
    results, solved = ROOT / "tests/data/format-1.h5", ROOT / "tests/data/equilibrium-1.h5"
    assert "format-1-gap.png" in plot(results, "--equilibrium", solved, "--cases", "0").stdout
    assert run("iterations: 1", "--channels", solved)["tx_antennas"].tolist() == [[2, 3]]
