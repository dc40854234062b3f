import numpy as np
import pandas as pd
import pytest
import xarray as xr

from spdshift import InputError, as_spectra, as_study, colorimetry, to_colour
from spdshift.color.observer import colour_science
from spdshift.readers.in_memory import as_aging
from studies.planted import HOURS, NM, SAMPLES, TRUTH, UNITS

pytestmark = pytest.mark.filterwarnings("error::spdshift.SpdshiftWarning")
STUDY = xr.DataArray(
    TRUTH, coords={"unit": UNITS, "hours": np.array(HOURS, float), "wavelength": NM}
)
LONG = pd.DataFrame(SAMPLES, columns=["unit", "hours", "wavelength", "value"])
WIDE = pd.DataFrame(TRUTH[:, 0].T, index=NM, columns=UNITS)


@pytest.mark.parametrize(
    "data",
    [
        LONG,
        LONG.sample(frac=1, random_state=0),
        LONG.assign(hours=pd.to_timedelta(LONG.hours, unit="h")),
        STUDY.to_series(),
        STUDY.to_series().unstack("wavelength"),
        STUDY.to_series().unstack("hours"),
        LONG.pivot(index="wavelength", columns=["unit", "hours"], values="value"),
        STUDY[:, [2, 0, 1], ::-1].transpose("wavelength", "hours", "unit"),
        STUDY.assign_coords(wavelength=NM / 1000).rename(unit="lamp"),
        STUDY.to_dataset(name="spd"),
    ],
)
def test_studies(data):
    xr.testing.assert_allclose(as_study(data).sortby("unit"), STUDY)


def test_a_study_from_an_array():
    study = as_study(TRUTH, NM, hours=HOURS, unit=UNITS, temperature=85, current=[1, 2, 3])
    expected = STUDY.assign_coords(temperature=("unit", [85] * 3), current=("unit", [1, 2, 3]))
    xr.testing.assert_equal(study, expected)
    np.testing.assert_array_equal(as_study(TRUTH[0], NM, hours=HOURS), TRUTH[:1])


def test_conditions_as_a_dimension_become_units():
    study = as_study(STUDY.expand_dims(temperature=[55, 85]))
    np.testing.assert_array_equal(study.sel(unit="85C/A2"), TRUTH[1])
    assert study.temperature.values.tolist() == [55] * 3 + [85] * 3


@pytest.mark.parametrize("frame", [WIDE, WIDE.T, WIDE.rename_axis("Wavelength (nm)").reset_index()])
def test_spectra_from_frames(frame):
    spd = as_spectra(frame)
    assert spd.spectrum.values.tolist() == UNITS
    np.testing.assert_array_equal(spd, TRUTH[:, 0])


def test_a_frame_with_nameless_columns_keeps_them_all():
    np.testing.assert_array_equal(as_spectra(pd.DataFrame(WIDE.to_numpy(), index=NM)), TRUTH[:, 0])


def test_a_data_array_is_neither_copied_nor_changed():
    descending = STUDY[..., ::-1]
    before = descending.copy(deep=True)
    assert np.shares_memory(as_study(descending).values, TRUTH)
    xr.testing.assert_identical(descending, before)


def test_a_lazy_study_stays_lazy():
    pytest.importorskip("dask")
    assert as_study(STUDY[:, ::-1].chunk(unit=1)).chunks is not None


def test_colour_science_out_and_in():
    several, one = to_colour(STUDY), to_colour(STUDY[0, 1])
    assert isinstance(one, colour_science().SpectralDistribution)
    assert one.name == several.labels[1] == "A1, 1000 h"
    xr.testing.assert_equal(as_study(several), STUDY)
    np.testing.assert_array_equal(as_spectra([one, one]), TRUTH[0, [1, 1]])
    assert float(colorimetry(one).u) == float(colorimetry(WIDE.A1 * 0 + TRUTH[0, 1]).u)


def test_a_frame_of_chromaticity():
    frame = pd.DataFrame({"unit": "a", "hours": HOURS, "u": [0.2, 0.201, 0.202], "v": 0.5})
    assert as_aging(frame).u.values.tolist() == [[0.2, 0.201, 0.202]]
    xr.testing.assert_equal(as_aging(LONG), STUDY)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: as_spectra(TRUTH), "no wavelengths"),
        (lambda: as_spectra("a.csv"), "read_spectra"),
        (lambda: as_spectra(TRUTH.T, NM), "last axis"),
        (lambda: as_spectra(STUDY.drop_vars("wavelength")), "'wavelength'"),
        (lambda: as_spectra(TRUTH, np.arange(NM.size)), "not a range of light"),
        (lambda: as_spectra(TRUTH, NM.clip(390)), "390 nm is repeated"),
        (lambda: as_spectra(TRUTH, np.where(NM == 500, np.nan, NM)), "finite"),
        (lambda: as_spectra(STUDY.astype(str)), "real numbers"),
        (lambda: as_spectra(pd.DataFrame()), "no spectra"),
        (lambda: as_study(TRUTH, NM), "'hours'"),
        (lambda: as_study(STUDY, hours=[0, 5, 5]), "'A1' at 5 h is repeated"),
        (lambda: as_study(STUDY, unit="aab"), "'a' is repeated"),
        (lambda: as_study(STUDY, temperature=[55, 85]), "one for each unit"),
        (lambda: as_study(LONG.rename(columns={"value": "Reflectance"})), "reflectance"),
    ],
)
def test_faults_are_named(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_a_frame_in_photon_units_is_converted():
    photons = LONG.assign(value=LONG["value"] * LONG["wavelength"] / 119.6266)
    study = as_study(photons.rename(columns={"value": "µmol/s/nm"}))
    np.testing.assert_allclose(study, TRUTH, rtol=1e-5)
    assert study.attrs["units"] == "W/nm"


@pytest.mark.parametrize("name", ["temperature", "current", "humidity"])
@pytest.mark.parametrize("value", [1e15, np.inf, -1e15])
def test_an_absurd_stress_is_refused(name, value):
    with pytest.raises(InputError, match=f"The {name} must be from"):
        as_study(TRUTH, wavelength=NM, hours=HOURS, **{name: value})
