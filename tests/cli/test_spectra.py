"""`measure` and `decompose`."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest

from spdshift.cli import measure, spectra_files

ILLUMINANTS = Path(__file__).parents[2] / "reference_spectra" / "cie_led_illuminants.csv"
NM = np.arange(380.0, 781.0)


def light(*centers, nm=NM):
    return sum(np.exp(-((nm - center) ** 2) / (2 * 15**2)) for center in centers)


def test_measure_gives_the_published_colors(document, run):
    found = {row["name"]: row for row in document("measure", ILLUMINANTS)["spectra"]}
    # CIE 15:2018
    assert (found["LED-B3"]["x"], found["LED-B3"]["y"]) == pytest.approx((0.3756, 0.3723), abs=2e-4)
    assert found["LED-B1"]["cct"] == pytest.approx(2733, abs=5)
    lines = run("measure", ILLUMINANTS).stdout.splitlines()
    assert [line.split()[0] for line in lines[2:]] == list(found)


def test_each_row_has_its_own_unit(export, document):
    line = np.where(NM == 555, 1.0, 0.0)  # 683 lm/W, by the candela's definition
    paths = export("a.csv", NM, line), export("b.csv", NM, line, "mW/m2/nm")
    rows = document("measure", *paths)["spectra"]
    assert [row["flux"] for row in rows] == pytest.approx([683, 0.683], rel=1e-3)
    assert [row["flux_units"] for row in rows] == ["lm", "lx"]


def test_like_grids_share_a_call_and_files_keep_their_order(export, document, monkeypatch):
    sizes = []

    def figures(spd, real=measure._figures):
        sizes.append(len(spd))
        return real(spd)

    monkeypatch.setattr(measure, "_figures", figures)
    for number in range(40):
        nm = NM[:: 1 + number % 2]
        export(f"lot/led{number}.csv", nm, (number + 1) * light(450, 580, nm=nm))
    rows = document("measure", "lot")["spectra"]
    assert sizes == [20, 20]
    assert [row["flux"] / rows[0]["flux"] for row in rows] == pytest.approx(range(1, 41))
    monkeypatch.setattr(spectra_files, "_VALUES_HELD", 5000)
    assert [row["file"] for row in document("measure", "lot")["spectra"]] == [
        row["file"] for row in rows
    ]
    assert len(sizes) > 4


@pytest.mark.parametrize("command", ["measure", "decompose"])
def test_bad_files_are_listed_and_the_rest_finish(command, export, run):
    export("lot/good.csv", NM, light(450, 580))
    export("lot/dark.csv", NM, 0 * NM)
    Path("lot/letter.txt").write_text("Dear customer")
    Path("lot/photo.png").write_bytes(b"")
    Path("empty").mkdir()
    result = run(command, "lot", "absent.csv", "empty", "--json", "--out", "out", code=1)
    found = json.loads(result.stdout)
    failed = {Path(each["file"]).name: each["reason"] for each in found.pop("failed")}
    assert set(failed) == {"dark.csv", "letter.txt", "absent.csv", "empty"}
    assert all(f"error: {reason}" in result.stderr for reason in failed.values())
    assert "photo.png" in result.stderr
    assert "good.csv" in [Path(row["file"]).name for row in found["spectra"]]
    assert found == json.loads(Path("out/results.json").read_text())
    assert "letter.txt" in Path("out/report.html").read_text(encoding="utf-8")
    assert run(command, "lot/dark.csv", "absent.csv", "--json", code=2).stdout == ""


@pytest.mark.parametrize("command", ["measure", "decompose"])
def test_a_long_table_is_cut_to_the_screen(command, export, run):
    for number in range(30):
        export(f"lot/{'a long name ' * 6}{number}.csv", NM, light(450))
    lines = run(command, "lot").stdout.splitlines()
    assert len(lines) < 24
    assert max(map(len, lines)) <= 80
    assert any("11 more. --all" in line for line in lines)
    assert "29.csv" in run(command, "lot", "--all").stdout
    assert len(list(csv.DictReader(run(command, "lot", "--csv").stdout.splitlines()))) == 30


def test_warnings_reach_the_result(export, document):
    export("counts.csv", NM, 1000 * light(450, 580), "counts")
    export("cut.csv", NM[70:], light(450, 580)[70:])
    counts, cut = document("measure", "counts.csv", "cut.csv")["warnings"]
    assert "raw counts" in counts
    assert "450 nm" in cut
    assert "cut.csv" in cut


def test_decompose_finds_planted_peaks(export, document):
    paths = export("one.csv", NM, light(630)), export("three.csv", NM, light(450, 530, 630))
    found = document("decompose", *paths, "--shape", "gaussian")
    assert [row["peak_count"] for row in found["spectra"]] == [1, 3]
    assert [row["center"] for row in found["peaks"]] == pytest.approx([630, 450, 530, 630], abs=0.1)


def test_constraints(export, document):
    flags = ["--fix", "center_0=452", "--bound", "center_1=:525", "--tie", "center_2=center_0+175"]
    path = export("rgb.csv", NM, light(450, 530, 630))
    found = document("decompose", path, "--shape", "gaussian", "--peaks", 3, *flags)
    assert [row["center"] for row in found["peaks"]] == pytest.approx([452, 525, 627], abs=0.01)
    assert found["settings"]["engine"] == "lmfit"


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--fix center_0=450", "--peaks"),
        ("--peaks 2 --engine numba --fix center_0=450", "lmfit"),
        ("--peaks 2 --fix center_0", "like center_0=450"),
        ("--peaks 2 --bound center_0=450", "like center_1=500:570"),
        ("--peaks 2 --fix center_7=450", "no parameter 'center_7'"),
        ("--peaks 2 --fix center_0=450 --bound center_0=1:2", "twice"),
        ("--peaks 200", "too few"),
    ],
)
def test_bad_options_exit_with_2(export, run, flags, cause):
    assert cause in run("decompose", export("a.csv", NM, light(450)), *flags.split(), code=2).stderr


def test_a_study_keeps_its_units_and_hours(folder, document):
    exports = folder("exports")
    (exports / "LED12_3000h.csv").unlink()
    rows = document("decompose", exports, "--study")["spectra"]
    assert len(rows) == 27
    assert (rows[8]["unit"], rows[8]["hours"]) == ("LED12", 1000)
    assert len({(row["shape"], row["peak_count"]) for row in rows}) == 1


def test_the_measured_leds(shared, document):
    rows = document("decompose", shared / "data/darmstadt/leds.csv")["spectra"]
    assert len(rows) == 15
    assert min(row["r_squared"] for row in rows) > 0.99
