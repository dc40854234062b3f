"""Every reader gives the planted values or a refusal, whatever the layout."""

import random

import numpy as np
import pytest
import xarray as xr

from spdshift import InputError, colorimetry, read_chromaticity, read_lives, read_lumens, read_study
from tables.layouts import NM, plant, write

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning", "ignore::spdshift.SpdshiftWarning")
SEEDS = {"csv": 120, "xlsx": 30, "pdf": 8}


def assert_planted(data, study, planted):
    assert data.sizes["unit"] == len(study.tests) * len(study.names)
    assert data["hours"].values.tolist() == list(study.hours)
    for (celsius, current), values in zip(study.tests, planted, strict=True):
        own = data[(data["temperature"] == celsius) & (data["current"] == current)]
        assert [unit.rpartition("/")[2] for unit in own["unit"].values] == study.names
        np.testing.assert_allclose(own, values, rtol=1e-9)


def check(seed, kind, folder):
    rng = random.Random(f"{kind} {seed}")
    study = plant(rng, spectra=kind != "pdf" and seed % 4 == 0)
    path = write(study, rng, folder, kind)
    flux = read_lumens(path)
    if "spectrum" in study.values:
        spd = read_study(path)
        assert_planted(spd, study, study.values["spectrum"])
        assert spd["wavelength"].values.tolist() == NM.tolist()
        np.testing.assert_allclose(flux, colorimetry(spd)["flux"])
        return
    color = read_chromaticity(path)
    for name, planted in study.values.items():
        assert_planted(color[name], study, planted)
    for name in {"flux", "voltage"} & set(study.values):
        assert_planted(flux if name == "flux" else flux[name], study, study.values[name])
    assert flux.attrs["warnings"] == color.attrs["warnings"] == []


@pytest.mark.parametrize("kind", SEEDS)
def test_the_readers_agree_on_the_planted_values(tmp_path, kind):
    refusals = []
    for seed in range(SEEDS[kind]):
        try:
            check(seed, kind, tmp_path)
        except InputError as error:
            refusals.append(str(error))
    assert all(f"study.{kind}" in refusal for refusal in refusals)
    assert len(refusals) <= SEEDS[kind] // 15, refusals


JUNK = ["", "0", "-1", "1e308", "failed", "85 °C", "Hours", "Unit", "Avg.", "> 5", "5%", "u'", "²"]
JUNK += ["control", "Lot", "n", "Data set 1", "2024-01-08", "RH 50 %", "nm", "1K", "Initial", "#"]


def fuzz(seed, folder):
    rng = random.Random(seed)
    path = write(plant(rng, spectra=seed % 5 == 0), rng, folder, "csv")
    data = path.read_bytes()
    text = data.decode("utf-16" if data[:1] == b"\xff" else "utf-8-sig")
    mark = max(",;\t", key=lambda mark: text.count(mark) * (1 if mark == "," else 9))
    rows = [line.split(mark) for line in text.splitlines()][: rng.choice([4, 12, 60])]
    for _ in range(rng.randint(1, 6)):
        row = rng.choice(rows[: rng.choice([4, len(rows)])])
        at = rng.randrange(len(row) + 1)
        row[at : at + rng.choice([0, 1, 1, 99])] = rng.choices(JUNK, k=rng.randint(0, 2))
    if rng.random() < 0.2:
        rng.shuffle(rows)
    path.write_text("\n".join(map(mark.join, rows)), encoding="utf-8")
    for read in (read_lumens, read_chromaticity, read_study, read_lives):
        try:
            yield isinstance(read(path), xr.DataArray | xr.Dataset)
        except InputError:
            yield False


def test_fuzzed_tables_give_only_input_errors(tmp_path):
    assert {outcome for seed in range(100) for outcome in fuzz(seed, tmp_path)} == {True, False}
