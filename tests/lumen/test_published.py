"""The answers printed in TM-21-11 Annex E, NIST's overview of it, and Hao et al."""

import numpy as np
import pytest

from lumen.published import ANNEX_E_UNITS, HAO_LIVES, NIST_UNITS
from lumen.simulated import HOURS, table, together
from spdshift import cutoff_time, lumen_life, read_lumens

ANNEX_E_HOURS = np.array([0, 500, *range(1000, 10_001, 1000)])
ANNEX_E_MEANS = {
    55: "1 .9831 .9680 .9719 .9667 .9599 .9553 .9542 .9550 .9504 .9467 .9495",
    85: "1 .9819 .9635 .9660 .9548 .9426 .9364 .9344 .9322 .9254 .9208 .9241",
}
ANNEX_E_LOGS = {
    55: "0 1704 3252 2850 3387 4093 4573 4688 4604 5087 5477 5182",
    85: "0 1827 3718 3459 4625 5911 6571 6785 7021 7753 8251 7893",
}
# α in 1e-6/h, B, calculated and reported L70, capped: at 55 °C, 85 °C and 70 °C in situ.
NIST = [
    (10.42, 1.023, 36_392, 36_000, True),
    (15.98, 1.027, 23_997, 24_000, False),
    (13.03, 1.025, 29_277, 29_300, False),
]
ANNEX_E_6000 = [
    (3.730, 0.9753, 88_916, 36_000, True),
    (7.416, 0.9745, 44_611, 36_000, True),
    (5.339, 0.9749, 62_043, 36_000, True),
]
ANNEX_E_10000 = [
    (1.684, 0.9639, 189_965, 60_000, True),
    (3.354, 0.9525, 91_835, 60_000, True),
    (2.413, 0.9582, 130_131, 60_000, True),
]


def annex_e(duration, logs=True):
    """Its fits start from ln(mean) as rounded to five decimals, here in units of −1e-5."""
    tables = []
    for celsius, printed in (ANNEX_E_LOGS if logs else ANNEX_E_MEANS).items():
        row = np.array(printed.split(), float)
        means = np.exp(-row / 1e5) if logs else row
        tables.append(table(means, ANNEX_E_HOURS, temperature=celsius, sample_size=20))
    return together(*tables).sel(hours=slice(duration))


def assert_answers(result, answers, share):
    def found(name):
        return [*result[name].values, result[f"in_situ_{name}"].item()]

    alpha, b, calculated, reported, capped = map(list, zip(*answers, strict=True))
    assert np.array(found("alpha")) * 1e6 == pytest.approx(alpha, rel=max(share, 4e-4))
    assert found("B") == pytest.approx(b, abs=5e-4)
    assert found("calculated_hours") == pytest.approx(calculated, rel=share)
    assert (found("reported_hours"), found("capped")) == (reported, capped)


@pytest.mark.parametrize(("duration", "answers"), [(6000, ANNEX_E_6000), (10_000, ANNEX_E_10000)])
def test_annex_e_from_its_printed_means(duration, answers):
    assert_answers(lumen_life(annex_e(duration), in_situ=70), answers, 2e-5)
    assert_answers(lumen_life(annex_e(duration, logs=False), in_situ=70), answers, 3e-4)


@pytest.mark.parametrize(
    ("duration", "ea_over_kb", "prefactor", "at", "maintenance"),
    [
        (6000, 2692, 1.365e-2, [6000, 36_000], [[0.954, 0.853], [0.932, 0.746], [0.944, 0.804]]),
        (
            10_000,
            2699,
            6.283e-3,
            [10_000, 60_000],
            [[0.948, 0.871], [0.921, 0.779], [0.935, 0.829]],
        ),
    ],
)
def test_annex_e_interpolation_and_curves(duration, ea_over_kb, prefactor, at, maintenance):
    result = lumen_life(annex_e(duration), in_situ=70, at=at)
    assert result["in_situ_ea_over_kb"] == pytest.approx(ea_over_kb, abs=1)
    assert result["in_situ_prefactor"] == pytest.approx(prefactor, rel=1e-3)
    found = np.vstack([result["maintenance_at"], result["in_situ_maintenance_at"]])
    np.testing.assert_allclose(found, maintenance, atol=6e-4)


def test_nist_from_its_printed_means():
    cool = table([1, 1.0026, 1.0064, 1.0038, 0.9795, 0.9656, 0.9602], HOURS, temperature=55)
    hot = table([1, 1.0032, 0.9924, 0.9919, 0.9677, 0.9493, 0.9258], HOURS, temperature=85)
    means = together(cool, hot).assign_coords(sample_size=("unit", [20, 20]))
    assert_answers(lumen_life(means, in_situ=70), NIST, 1e-3)


@pytest.mark.parametrize(
    ("printed", "hours", "answers", "share"),
    [
        (NIST_UNITS, HOURS, NIST, 2e-5),
        (ANNEX_E_UNITS, ANNEX_E_HOURS[:8], ANNEX_E_6000, 1e-3),
        (ANNEX_E_UNITS, ANNEX_E_HOURS, ANNEX_E_10000, 7e-3),
    ],
)
def test_unit_rows(printed, hours, answers, share):
    rows = {celsius: np.loadtxt(text.splitlines()) for celsius, text in printed.items()}
    flux = together(*(table(x[:, : len(hours)], hours, temperature=c) for c, x in rows.items()))
    assert_answers(lumen_life(flux, in_situ=70), answers, share)


def test_lab_report_layout_gives_nists_answer(tmp_path):
    lines = ['"Data Set 1, 55°C, 350mA (Lumen Maintenance)"', "No.,Φ(lm),Lumen Maintenance (%)"]
    lines.append(",0hr(Initial)," + ",".join(f"{hours:g}hrs" for hours in HOURS[1:]))
    for unit, row in enumerate(np.loadtxt(NIST_UNITS[55].splitlines()), 1):
        lines.append(f"{unit},{90 + unit / 10}," + ",".join(f"{x / 10:.1f}" for x in row[1:]))
    (tmp_path / "report.csv").write_text("\n".join(lines), "utf-8")
    result = lumen_life(read_lumens(tmp_path / "report.csv"))
    assert result["condition"].item() == "55 °C, 350 mA"
    assert result["calculated_hours"].item() == pytest.approx(36_392, abs=1)


def test_pnnl_calculator(shared):
    flux = read_lumens(shared / "data/lumen/pnnl_13_conditions.csv")
    result = lumen_life(flux, standard="TM-21-21", percent=80, in_situ=117, in_situ_current=700)
    assert result["in_situ_alpha"] == pytest.approx(3.061e-6, abs=5e-10)
    assert result["in_situ_B"] == pytest.approx(0.9766, abs=5e-5)
    assert result["in_situ_notation"] == "L80(10k) > 60,000 h"
    assert (result.sizes["condition"], result["floored"].sum()) == (13, 10)


@pytest.mark.parametrize(
    ("celsius", "starts", "cutoff", "median", "error", "last_median", "last_error"),
    [(80, [936], 1104, 7483, 1.15, 7242, 0.27), (85, [720, 744], 936, 4657, 1.24, 4590, 0.29)],
)
def test_hao(celsius, starts, cutoff, median, error, last_median, last_error):
    printed = np.loadtxt(HAO_LIVES[celsius].splitlines())
    lives = table(printed[:, 1:].T, printed[:, 0])
    result = cutoff_time(lives, lives=True).isel(condition=0)
    assert result["start_hours"].item() in starts
    assert result["min_cutoff_hours"] == cutoff
    assert result["median_life"] == pytest.approx(median, abs=2.5)
    assert result["error_percent"] == pytest.approx(error, abs=0.01)
    assert result["final_median_life"] == pytest.approx(last_median, abs=2.5)
    assert result["final_error_percent"] == pytest.approx(last_error, abs=0.015)


def test_the_lm80_table_of_a_test_system(shared, tmp_path):
    text = (shared / "sources/tm-21-11-draft-and-lm80-test-system.txt").read_text(encoding="utf-8")
    lines = text[
        text.index("Lumen Maintenance Table") : text.index("LEDLM-80PL LED Optical Aging Test R")
    ]
    (tmp_path / "report.txt").write_text(lines, encoding="utf-8")
    with pytest.warns(UserWarning, match="sets 100 % at 48 h"):
        result = lumen_life(read_lumens(tmp_path / "report.txt"), on_breach="skip")
    assert result["condition"].item().startswith("65 °C, 20 mA, ")
    printed = [line.split("\t")[1:] for line in lines.strip().splitlines()[-5:]]
    # Its statistics come from readings with more digits than the two that it prints.
    for name, row in zip(
        ("median", "mean", "deviation", "minimum", "maximum"), printed, strict=True
    ):
        tolerance = 0.002 if name == "deviation" else 0.0101
        np.testing.assert_allclose(
            100 * result[f"lm80_{name}"][0], np.array(row, float), atol=tolerance
        )
