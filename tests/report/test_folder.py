import hashlib
import json
from pathlib import Path

import pytest

from spdshift import InputError, SpdshiftWarning
from spdshift.report import write
from spdshift.report.folder import staged_folder

FIRST = {"report.html": "1", "results.json": "1", "results_old.csv": "1"}
SECOND = {"report.html": "2", "results.json": "2", "results_new.csv": "2"}


def run(folder, files, inputs=()):
    with staged_folder(folder, inputs) as stage:
        for name, text in files.items():
            (stage / name).write_text(text)


def contents(folder):
    return {path.name: path.is_file() and path.read_bytes() for path in folder.iterdir()}


def test_a_run_replaces_the_earlier_one_and_nothing_else(tmp_path):
    run(tmp_path, FIRST)
    (tmp_path / "results_mine.csv").write_text("mine")
    run(tmp_path, SECOND)
    found = contents(tmp_path)
    listed = found.pop("results.sha256").decode().splitlines()
    assert found == dict.fromkeys(SECOND, b"2") | {"results_mine.csv": b"mine"}
    assert listed == [f"{hashlib.sha256(b'2').hexdigest()}  {name}" for name in sorted(SECOND)]


@pytest.mark.parametrize("fault", [KeyboardInterrupt, PermissionError])
@pytest.mark.parametrize("failing", range(8))
def test_a_fault_at_any_move_restores_the_earlier_run(tmp_path, monkeypatch, failing, fault):
    run(tmp_path, FIRST)
    before, replace, moves = contents(tmp_path), Path.replace, iter(range(100))

    def faulty(source, target):
        runs = {text for text in contents(tmp_path).values() if text in (b"1", b"2")}
        assert len(runs) <= 1, "a run that was killed here would leave a mix"
        if next(moves) == failing:
            raise fault
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", faulty)
    with pytest.raises(InputError if fault is PermissionError else fault):
        run(tmp_path, SECOND)
    assert contents(tmp_path) == before


def test_an_interrupted_report_damages_nothing(cutoff, tmp_path, monkeypatch):
    def interrupted(*_):
        raise KeyboardInterrupt

    run(tmp_path, FIRST)
    before = contents(tmp_path)
    monkeypatch.setattr(write, "save_result", interrupted)
    with pytest.raises(KeyboardInterrupt):
        write.write_report(cutoff, tmp_path)
    assert contents(tmp_path) == before


def test_an_edited_leftover_is_kept_with_a_warning(tmp_path):
    run(tmp_path, FIRST)
    (tmp_path / "results_old.csv").write_text("my notes")
    with pytest.warns(SpdshiftWarning, match=r"results_old\.csv is from an earlier run"):
        run(tmp_path, SECOND)
    assert (tmp_path / "results_old.csv").read_text() == "my notes"


def test_a_users_table_is_not_overwritten(tmp_path):
    (tmp_path / "results_new.csv").write_text("mine")
    with pytest.raises(InputError, match=r"results_new\.csv is in the way"):
        run(tmp_path, SECOND)
    assert contents(tmp_path) == {"results_new.csv": b"mine"}


def test_an_input_is_not_overwritten(tmp_path):
    run(tmp_path, FIRST)
    with pytest.raises(InputError, match=r"results_old\.csv is in the way"):
        run(tmp_path, FIRST, [str(tmp_path / "results_old.csv")])


def test_the_checksums_cannot_have_other_files_removed(tmp_path):
    out, digest = tmp_path / "out", hashlib.sha256(b"x").hexdigest()
    out.mkdir()
    for path in (tmp_path / "results.json", out / "notes.txt"):
        path.write_text("x")
    (out / "results.sha256").write_text(f"{digest}  ../results.json\n{digest}  notes.txt\n")
    run(out, SECOND)
    assert (tmp_path / "results.json").exists()
    assert (out / "notes.txt").exists()


@pytest.mark.parametrize("name", ["file", "file/below"])
def test_a_file_is_no_folder(tmp_path, name):
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match="file"):
        run(tmp_path / name, FIRST)


def test_peaks_get_a_report_too(peaks, tmp_path):
    page = write.write_report(peaks, tmp_path / "new" / "folder")
    document = json.loads(page.with_name("results.json").read_text())
    assert [row["unit"] for row in document["spectra"]] == ["LED01"] * 3 + ["LED02"] * 3
    assert document["peaks"][0]["center"] == peaks["center"].values[0, 0, 0]
    assert "LED02" in page.read_text("utf-8")


def test_only_results_are_reported(peaks, tmp_path):
    with pytest.raises(InputError, match="takes a result"):
        write.write_report(peaks["center"], tmp_path)
