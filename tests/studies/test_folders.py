import numpy as np
import pytest

from spdshift import InputError, colorimetry, read_study
from spdshift.readers.study import plan_study
from studies.planted import HOURS, NM, TRUTH, down, export, light, write

pytestmark = pytest.mark.filterwarnings("ignore::spdshift.SpdshiftWarning")


def fill(folder, scheme="LED{u}_{h}h.csv"):
    """Write the planted study: `u` is 1-3, `h` hours, `k` the read-out, `n` a running number."""
    for i in range(3):
        for k, hours in enumerate(HOURS):
            name = scheme.format(u=i + 1, h=hours, k=k, kh=hours // 1000, n=100 + 3 * k + i)
            export(folder / name, TRUTH[i, k])
    return folder


@pytest.mark.parametrize(
    ("scheme", "unit", "conditions"),
    [
        ("85C/LED{u:02}_{h}h.csv", "LED01", {"temperature": 85}),
        ("{h} hrs/{u}.txt", "1", {}),
        ("data/S{u}/{h}H/spectrum.csv", "S1", {}),
        ("Ts=105°C 0.7A/{h:,} hours/No {u}.csv", "No 1", {"temperature": 105, "current": 700}),
        ("55degC-350mA-DUT{u}-{h:05}hr.csv", "DUT1", {"temperature": 55, "current": 350}),
        ("-40C/{kh}kh_U{u}.dat", "U1", {"temperature": -40}),
        ("T85_1A/LED{u}_{h}h.csv", "LED1", {"temperature": 85, "current": 1000}),
        ("{u}A_{h}h.csv", "1A", {}),
        ("6000h test/LED{u} after {h} h.csv", "LED1", {}),
        ("2024-0{u}-1{k}_LED{u}_{h}h.csv", "LED1", {}),
        ("LED{u}_{h}h_2024011{k}_10{u}512.csv", "LED1", {}),
        ("{n}_LED{u}_{h}h.csv", "LED1", {}),
        ("LED{u}_{h}h_{n}.csv", "LED1", {}),
        ("readout{k} ({h}h)/LED{u}.csv", "LED1", {}),
        ("LM80_{h}h_{u}.csv", "LM80_1", {}),
        ("XPG3_{h}h_{u}.csv", "XPG3_1", {}),
        ("{h}h.LED{u}.csv", "LED1", {}),
        ("board1_{h}h_{u}.csv", "board1_1", {}),
        ("LED{u}/{h}.csv", "LED1", {}),
        ("{u}_{h}.csv", "1", {}),
        ("LED{u}_T{h}.csv", "LED1", {}),
        ("unit{u}_h{h}.csv", "unit1", {}),
        ("LED{u}.{h}h.IRR.txt", "LED1", {}),
        ("85度/{h}小时/样品{u}.csv", "样品1", {"temperature": 85}),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)  # fmt: skip
def test_common_names(tmp_path, scheme, unit, conditions):
    study = read_study(fill(tmp_path / "study", scheme))
    np.testing.assert_allclose(study, TRUTH)
    assert (study.unit.values[0], study.hours.values.tolist()) == (unit, HOURS)
    stated = {
        name: study[name].values[0] for name in ("temperature", "current") if name in study.coords
    }
    assert stated == conditions
    assert (len(study.sources), study.units) == (9, "W/nm")


@pytest.mark.parametrize(
    ("scheme", "pattern", "conditions"),
    [
        ("85C/X{u}_{h}h.csv", "{temperature}C/{unit}_{hours}h.csv", [85, None]),
        ("raw/85-350-X{u}-{h}.CSV", "{temperature}-{current}-{unit}-{hours}.csv", [85, 350]),
        ("0.7A/job{n}_X{u}@{kh}kh.txt", "{current}A\\job*_{unit}@{hours}kh", [None, 700]),
        ("55C/X{u}+{h}.csv", "{unit}+{hours}.csv", [55, None]),
    ],
)
def test_patterns(tmp_path, scheme, pattern, conditions):
    study = read_study(fill(tmp_path / "study", scheme), pattern=pattern)
    np.testing.assert_allclose(study.sel(unit=["X1", "X2", "X3"], hours=HOURS), TRUTH)
    names = ("temperature", "current")
    assert [study[name].values[0] if name in study.coords else None for name in names] == conditions


@pytest.mark.parametrize(
    ("pattern", "message"),
    [
        ("{lamp}_{hours}h", "unknown field"),
        ("{unit}@{hours}", "named like LED1_0h"),
        ("*", "no fields"),
    ],
)
def test_bad_patterns(tmp_path, pattern, message):
    with pytest.raises(InputError, match=message):
        read_study(fill(tmp_path), pattern=pattern)


def test_a_manifest_is_given_or_found(tmp_path):
    fill(tmp_path, "raw/m{n}.csv")
    export(tmp_path / "raw/m999.csv", TRUTH[0, 0])
    rows = [
        [f"RAW\\m{100 + 3 * k + i}.csv", f"L{i}", hours, 85]
        for i in range(3)
        for k, hours in enumerate(HOURS)
    ]
    manifest = write(tmp_path / "sheet.csv", [["File name", "Sample", "Time (h)", "Temp"], *rows])
    for path in (manifest, tmp_path):
        study = read_study(path)
        np.testing.assert_allclose(study.sel(unit=["L0", "L1", "L2"], hours=HOURS), TRUTH)
        assert study.temperature.values.tolist() == [85] * 3
        assert str(manifest) in study.sources
    assert "m999.csv" in study.warnings[0]
    (tmp_path / "raw/m104.csv").unlink()
    with pytest.raises(InputError, match=r"m104\.csv: no such file"):
        read_study(manifest)


@pytest.mark.parametrize("name", ["LED{}.csv", "LED{}_2000h.csv", "LED{}/table.csv"])
def test_a_table_for_each_unit(tmp_path, name):
    for i in range(3):
        write(tmp_path / name.format(i), [["nm", "0 h", "1000 h", "2000 h"], *down(*TRUTH[i])])
    np.testing.assert_allclose(read_study(tmp_path).sel(unit=["LED0", "LED1", "LED2"]), TRUTH)


def test_a_table_for_each_time(tmp_path):
    for k, hours in enumerate(HOURS):
        write(tmp_path / f"oven2_{hours}h.csv", [["nm", "a1", "a2", "a3"], *down(*TRUTH[:, k])])
    np.testing.assert_allclose(read_study(tmp_path).sel(unit=["a1", "a2", "a3"]), TRUTH)


def test_conditions_are_kept_apart(tmp_path):
    study = read_study(fill(fill(tmp_path, "55C/{u}_{h}h.csv"), "105C/{u}_{h}h.csv"))
    assert study.sizes["unit"] == 6
    np.testing.assert_allclose(study.sel(unit=["105C/1", "105C/2", "105C/3"]), TRUTH)


def test_other_spellings_of_a_unit_and_of_zero_hours(tmp_path):
    fill(tmp_path, "85C/LED{u}_{h}h.csv")
    (tmp_path / "85C/LED2_1000h.csv").rename(tmp_path / "85C/led_02 1000 HRS.txt")
    (tmp_path / "85C/LED3_0h.csv").rename(tmp_path / "LED3_initial.csv")
    study = read_study(tmp_path)
    np.testing.assert_allclose(study.sel(unit=["LED1", "LED2", "LED3"]), TRUTH)


@pytest.mark.parametrize(
    "name", ["LED1_0h_2", "LED1_0h (2)", "LED1_rep2_0h", "LED1_0h_b", "LED1_2_0h", "LED1_0h - Copy"]
)
def test_repeats_are_averaged_with_a_note(tmp_path, name):
    export(fill(tmp_path) / f"{name}.csv", TRUTH[0, 0] * 1.02)
    study = read_study(tmp_path)
    np.testing.assert_allclose(study.sel(unit="LED1", hours=0), TRUTH[0, 0] * 1.01)
    assert study.warnings == ["Repeated readings were averaged: unit 'LED1' at 0 h (2 times)."]


def test_repeats_that_disagree_are_named(tmp_path):
    export(fill(tmp_path) / "LED1_0h_2.csv", TRUTH[0, 0] * 0.5)
    assert "LED1_0h_2.csv" in read_study(tmp_path).warnings[1]


def test_grids_and_scales_are_aligned(tmp_path):
    fine, other = np.arange(380.0, 781.0), np.arange(360.3, 800, 0.47)
    export(tmp_path / "a_0h.csv", light(0, 0, fine), fine)
    export(tmp_path / "a_1h.csv", light(0, 0, other) * 1000, other, "Flux (mW/nm)")
    export(tmp_path / "a_2h.csv", light(0, 0, fine[::5]), fine[::5])
    study = read_study(tmp_path)
    color = colorimetry(study)
    assert max(np.ptp(color.u.values), np.ptp(color.v.values)) < 2e-5
    np.testing.assert_allclose(color.flux / color.flux[0, 0], 1, atol=1e-3)
    assert "aligned" in study.warnings[0]


@pytest.mark.parametrize(
    ("name", "spoil", "message"),
    [
        ("LED2_1000h.csv", lambda path: path.write_bytes(b""), "empty"),
        ("LED2_1000h.csv", lambda path: export(path, TRUTH[1, 1, :20], NM[:20]), "covers only"),
        ("LED2_1000h.csv", lambda path: export(path, TRUTH[1, 1], NM, "W/m2/nm"), "cannot mix"),
        ("LED2_1000h.csv", lambda path: export(path, TRUTH[1, 1] * 1e3, NM, "y"), "cannot mix"),
        ("LED2_final.csv", lambda path: export(path, TRUTH[1, 1]), "aging time"),
        ("55C/LED2_85C_1000h.csv", lambda path: export(path, TRUTH[1, 1]), "one temperature"),
    ],
)
def test_a_bad_file_is_named_and_the_rest_can_finish(tmp_path, name, spoil, message):
    (fill(tmp_path) / "LED2_1000h.csv").unlink()
    spoil(tmp_path / name)
    with pytest.raises(InputError, match=f"{name}.*{message}"):
        read_study(tmp_path)
    study = read_study(tmp_path, skip_bad=True)
    assert list(study.failed) == [str(tmp_path / name)]
    expected = TRUTH.copy()
    expected[1, 1] = np.nan
    np.testing.assert_allclose(study, expected)


@pytest.mark.parametrize("line", ["Time: 16:05", "Integration time: 10 s", "Baseline fix: on"])
def test_an_instruments_times_are_not_aging_times(tmp_path, line):
    write(fill(tmp_path) / "LED2_final.csv", [[line], ["nm", "W/nm"], *down(TRUTH[1, 2])])
    with pytest.raises(InputError, match=r"LED2_final.*aging time"):
        read_study(tmp_path)


def test_other_files_are_set_aside_by_name(tmp_path):
    others = ["README.txt", "oven.csv", "LED1_0h.png", "dark_0h.csv"]
    for name in [*others, ".DS_Store"]:
        write(tmp_path / name, [["door opened", "twice"]])
    study = read_study(fill(tmp_path))
    np.testing.assert_allclose(study, TRUTH)
    assert all(name in " ".join(study.warnings) for name in others)


def test_names_that_do_not_follow_a_unit_are_refused(tmp_path):
    with pytest.raises(InputError, match="pattern"):
        read_study(fill(tmp_path, "m{n}_{h}h.csv"))


def test_the_plan_reads_no_export_and_progress_counts_them(tmp_path):
    calls = []
    read_study(fill(tmp_path), progress=lambda *counts: calls.append(counts))
    assert calls == [(done, 9) for done in range(1, 10)]
    (tmp_path / "LED9_85C_500h.csv").write_bytes(b"\x89PNG")
    last = plan_study(tmp_path)[-1]
    assert (last.kind, last.facts.unit, last.facts.hours) == ("reading", "LED9", 500)


@pytest.mark.parametrize(
    "scheme",
    [
        "LM301H_{u}_{h}h.csv",
        "2835A_{u}_{h}h.csv",
        "{h}h/{u}H.csv",
        "{h}h/LED{u}_14h3{k}.csv",
        "LED{u}_{h}h_warmup30min.csv",
        "LED{u}H{h}.csv",
        "LED{u}_{kh}k.csv",
    ],
)
def test_part_numbers_and_other_times_are_not_the_age(tmp_path, scheme):
    study = read_study(fill(tmp_path / "study", scheme))
    assert study.hours.values.tolist() == list(HOURS)
    assert "current" not in study.coords
    np.testing.assert_allclose(study, TRUTH, rtol=1e-5)
