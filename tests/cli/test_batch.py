import csv
import json
from pathlib import Path

import openpyxl
import pytest

import spdshift
from spdshift.jobs.output import file_names


def test_a_bad_study_is_listed_and_the_rest_finish(color_csv, folder, run):
    paths = [color_csv("a.csv", 8000), "absent.csv", folder("exports"), color_csv("b.csv", 20_000)]
    (paths[2] / "LED11_1000h.csv").write_text("")
    result = run("predict", *paths, "--json", code=1)
    found = json.loads(result.stdout)
    assert [entry["status"] for entry in found["studies"]] == ["ok", "failed", "partial", "ok"]
    lives = [row["color_life"] for row in found["summary"]]
    assert lives.pop(1) is None
    assert lives == pytest.approx([8000, 12_000, 20_000], rel=0.25)
    for records in found.values():
        assert len({tuple(record) for record in records}) == 1  # the same keys, come what may
    assert "error: absent.csv: no such file" in result.stderr
    assert "LED11_1000h.csv" in result.stderr
    assert "4/4" in result.stderr
    text = run("predict", *paths, code=1).stdout
    assert "3 of 4 studies" in text
    assert "exports*" in text


def test_an_unforeseen_error_ends_only_its_own_study(color_csv, document, monkeypatch):
    def predict(study, real=spdshift.predict, **settings):
        return 1 / 0 if study.sizes["unit"] == 3 else real(study, **settings)

    monkeypatch.setattr("spdshift.jobs.study.predict", predict)
    found = document("predict", color_csv("a.csv", units=3), color_csv("b.csv"), code=1)
    assert "a.csv: stopped by an unexpected ZeroDivisionError" in found["studies"][0]["error"]
    assert found["studies"][1]["status"] == "ok"


def test_exit_2_where_nothing_could_be_done(run):
    result = run("predict", "a.csv", "b.csv", "--json", "--out", "out", code=2)
    assert (result.stdout, result.stderr.count("no such file")) == ("", 2)
    assert not Path("out").exists()


def test_the_shape_follows_from_the_command_line(color_csv, document):
    path = color_csv("a.csv", {55: 24_000, 85: 12_000})
    alone = document("predict", path, "--in-situ", 70)
    for paths in ([path, "--batch"], [path, path]):
        found = document("predict", *paths, "--in-situ", 70)
        assert [entry["result"] | {"failed": []} for entry in found["studies"]] == [alone]
        assert [row["temperature"] for row in found["summary"]] == [55, 85, 70]


def test_out_has_a_summary_and_a_folder_for_each_study(color_csv, document):
    color_csv("=lot/study.csv", 8000, units=3)
    color_csv("=lot/study.txt", 16_000, units=3)
    words = ["=lot/study.csv", "=lot/study.txt", "--require", "B50>=9", "--require", "L70>=9"]
    found = document("predict", *words, "--out", "out", code=3)  # 3 units are too few for TM-21.
    _, first, _ = openpyxl.load_workbook("out/results.xlsx").active.values
    assert first[:3] == ("=lot/study.csv", "cannot tell", "L70>=9: cannot tell")
    assert json.loads(Path("out/results.json").read_text()) == found
    with Path("out/results_summary.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    assert rows[0]["study"] == "'=lot/study.csv"
    assert [row["folder"] for row in rows] == ["study", "study-2"]
    for row, planted in zip(rows, (8000, 16_000), strict=True):
        own = json.loads(Path("out", row["folder"], "results.json").read_text())
        assert own["conditions"][0]["color_life"]["hours"] == pytest.approx(planted, rel=0.1)


def test_a_studys_own_folder_is_not_its_subfolder(folder, run):
    assert "is an input" in run("predict", folder("a"), "b", "--out", ".", code=2).stderr


def test_names_cannot_collide_or_escape():
    labels = ["..", "../up", "/etc/x", "C:\\x", "a", "A", "a-2", "", "nul", "-rf", "灯" * 300]
    names = file_names([*labels, "results.json", ".hidden"])
    assert len({name.casefold() for name in names}) == len(names)
    assert all(name[0].isalnum() and not set(name) & set("/\\:.") for name in names)
    assert all(len(name.encode()) < 200 and name != "nul" for name in names)


def test_a_long_summary_is_cut_to_the_screen(color_csv, run):
    paths = [color_csv("a.csv", units=3), *(f"absent{number}.csv" for number in range(30))]
    lines = run("predict", *paths, code=1).stdout.splitlines()
    assert len(lines) < 24
    shown = sum(".csv" in line for line in lines)
    assert f"{31 - shown} more rows. --all" in lines[-1]
    assert "absent29" in run("predict", *paths, "--all", code=1).stdout
    assert len(run("predict", *paths, "--csv", code=1).stdout.splitlines()) == 32


def test_a_batch_names_what_an_earlier_or_a_stopped_one_left(color_csv, run, monkeypatch):
    def stopped(*_):
        raise KeyboardInterrupt

    old, new = color_csv("old.csv", units=3), color_csv("new.csv", units=3)
    assert "earlier run" not in run("predict", old, "--batch", "--out", "out").stderr
    with monkeypatch.context() as patch:
        patch.setattr("spdshift.cli.batch.save_summary", stopped)
        run("predict", new, "--batch", "--out", "out", code=130)
    assert Path("out/UNFINISHED.txt").exists()
    assert "earlier run: old." in run("predict", new, "--batch", "--out", "out").stderr
    assert not Path("out/UNFINISHED.txt").exists()
