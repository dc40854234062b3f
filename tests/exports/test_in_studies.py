"""A study's spectra pass the same checks as one export: in a table, in a folder and in memory."""

import numpy as np
import pytest

from exports.planted import led, line, lines
from exports.test_doubtful import FINE, HOURS, aging, study_of
from spdshift import InputError, as_study, colorimetry, predict, read_spectra, read_study
from spdshift.core.errors import Gravity, collected_warnings, gravity_of

HEAD = line("Wavelength (nm)", *(f"{hours:g} h" for hours in HOURS))
SOUND = aging()[0]


def read(path):
    with collected_warnings(quiet=True):
        return read_study(path)


def as_table(tmp_path, values, above="", below="", nm=FINE):
    (tmp_path / "LED0.csv").write_text(above + HEAD + lines(nm, *values) + below, "utf-8")
    return read(tmp_path / "LED0.csv")


def as_folder(tmp_path, values, above="", below="", nm=FINE):
    for hours, own in zip(HOURS, values, strict=True):
        text = above + "nm,value\n" + lines(nm[~np.isnan(own)], own[~np.isnan(own)]) + below
        (tmp_path / f"LED0_{hours:g}h.csv").write_text(text, "utf-8")
    return read(tmp_path)


def with_fault(fault):
    values = SOUND.copy()
    if fault == "clipped":
        values[3] = values[3].clip(max=0.7)
    elif fault == "dark offset":
        values += 0.02 * HOURS[:, None] / 6000
    elif fault == "marker":
        values[:, FINE == 500] = -999
    else:
        values[3, FINE == 500] = 3
    return values


FAULTS = {
    "clipped": "at 3000 h is flat at 44",
    "spike": "at 3000 h at 500 nm",
    "marker": "-999 at 500 nm",
    "dark offset": "at 6000 h has moved",
}


@pytest.mark.parametrize("write", [as_table, as_folder])
@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_is_named_once(tmp_path, write, fault):
    study = write(tmp_path, with_fault(fault))
    (message,) = (message for message in study.attrs["warnings"] if fault in message)
    assert FAULTS[fault] in message
    assert study.min() > -1


def test_a_reading_of_markers_is_missing_and_no_failure(tmp_path):
    values = SOUND.copy()
    values[-1] = -9999
    values[3] = 9.9e37
    study = as_table(tmp_path, values).dropna("hours")
    assert study.hours.values.tolist() == [0, 1000, 2000, 4000, 5000]


def test_rows_that_one_file_lacks(tmp_path):
    values = SOUND.copy()
    values[3, (FINE > 440) & (FINE < 460)] = np.nan
    message = as_folder(tmp_path, values).attrs["warnings"][0]
    assert "between 440 and 460 nm" in message
    assert "LED0_3000h.csv" in message


@pytest.mark.parametrize("write", [as_table, as_folder])
def test_what_the_file_says_was_measured(tmp_path, write):
    assert write(tmp_path, SOUND).attrs["warnings"] == []
    for words in ({"above": "Mode: Reflectance\n"}, {"below": "Technique,Absorbance\n"}):
        with pytest.raises(InputError, match="not the spectrum of a light source"):
            write(tmp_path, SOUND, **words)
    (message,) = write(tmp_path, SOUND, above="Mode: Scope\n").attrs["warnings"]
    assert gravity_of(message) is Gravity.WITHHOLDS
    photons = SOUND * FINE / 119.62657
    study = write(tmp_path, photons, below="Unit: umol/m2/s/nm\n")
    np.testing.assert_allclose(study[0], SOUND, rtol=1e-6)
    (message, *_) = write(tmp_path, photons.clip(max=3), "Unit: umol/s/nm\n").attrs["warnings"]
    assert "clipped" in message


def test_a_table_that_runs_into_the_infrared(tmp_path):
    nm = np.r_[380:780:5, 780:4001:20].astype(float)
    np.testing.assert_allclose(as_table(tmp_path, [led(nm)] * 7, nm=nm).wavelength, nm)


def test_predict_screens_a_study_in_memory_and_as_study_leaves_it_lazy():
    values = aging()[..., ::5]
    values[1, 3] = values[1, 3].clip(max=0.6)
    lazy = as_study(study_of(values, FINE[::5]).chunk(unit=1))
    assert lazy.chunks is not None
    with collected_warnings(quiet=True):
        messages = predict(lazy, peaks=2).attrs["warnings"]
    assert sum("unit 'LED1' at 3000 h is flat" in message for message in messages) == 1


def test_studies_that_were_misread(shared):
    folder = shared / "inputs"
    with pytest.raises(InputError, match="reflectance"):
        read(folder / "study_of_reflectance.csv")
    photons, clean = (
        read(folder / f"{n}.csv") for n in ("study_photons_in_footer", "clean_spectra")
    )
    np.testing.assert_allclose(photons, clean, rtol=1e-4)
    flux = colorimetry(read(folder / "normalized_with_printed_peak")).flux[0]
    np.testing.assert_allclose(flux[[0, -1]], [448.3, 294.6], rtol=1e-3)


def test_real_spectra_raise_no_false_alarm(shared):
    """Real exports are held to the same in test_instruments."""
    data = shared / "data"
    for path in (*data.glob("empir/*.csv"), data / "darmstadt/leds.csv"):
        assert read_spectra(path).attrs["warnings"] == []
    for path in (*data.glob("cltc/*.csv"), data / "umea/series.csv"):
        assert read(path).attrs["warnings"] == []
