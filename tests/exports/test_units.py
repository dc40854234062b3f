"""Units, the choice among a file's columns, and the check against its printed chromaticity."""

import numpy as np
import pytest
from scipy import constants

from exports.planted import COOL, NM, WARM, assert_spectra, line, lines, read
from spdshift import InputError
from spdshift.color.observer import colour_science

JOULES_PER_MICROMOLE = 1e-6 * constants.N_A * constants.h * constants.c / (NM * 1e-9)


@pytest.mark.parametrize(
    ("heading", "units", "factor"),
    [
        ("Flux (W/nm)", "W/nm", 1),
        ("PE(mW/nm)", "W/nm", 1e-3),
        ("POWER (MW/NM)", "W/nm", 1e-3),
        ("Power [µW]", "W/nm", 1e-6),
        ("power_mW", "W/nm", 1e-3),
        ("nW/nm", "W/nm", 1e-9),
        ("uW/cm^2/nm", "W/m²/nm", 1e-2),
        ("μW·cm⁻²·nm⁻¹", "W/m²/nm", 1e-2),
        ("[?Watt/cm?/nm]", "W/m²/nm", 1e-2),
        ("irradiance_mW_m2_nm", "W/m²/nm", 1e-3),
        ("W m-2 um-1", "W/m²/nm", 1e-3),
        ("Ee [W/(sqm*nm)]", "W/m²/nm", 1),
        ("10^-3 W/m2/nm", "W/m²/nm", 1e-3),
        ("绝对光谱（mW/㎡/nm）", "W/m²/nm", 1e-3),
        ("Le [W/(sr*m²*nm)]", "W/sr/m²/nm", 1),
        ("mW/sr/nm", "W/sr/nm", 1e-3),
        ("PFD(umol m-2 s-1)", "W/m²/nm", JOULES_PER_MICROMOLE),
        ("µE/m2/s/nm", "W/m²/nm", JOULES_PER_MICROMOLE),
        ("µmol/s/nm", "W/nm", JOULES_PER_MICROMOLE),
        ("photons/cm2/s/nm", "W/m²/nm", JOULES_PER_MICROMOLE * 1e10 / constants.N_A),
        *[(name, None, 1) for name in ("W", "LED 3W", "Warm", "E", "PhotonStar", "reflector")],
    ],
)
def test_units(save, heading, units, factor):
    spectra = read(save(f"nm,{heading}\n" + lines(NM, COOL)))
    assert_spectra(spectra, COOL * factor)
    assert spectra.attrs.get("units") == units


@pytest.mark.parametrize(
    "header",
    [
        "Unit: mW/nm\n",
        "Y-UNIT=mW/nm\n",
        "Spectral flux in mW/nm\n\nnm,LED 1\n",
        "单位,mW/nm\nCCT,3000\n",
    ],
)
def test_unit_in_the_header(save, header):
    assert_spectra(read(save(header + lines(NM, COOL))), COOL / 1000)


@pytest.mark.parametrize(
    "header",
    [
        "PPFD [umol/m2/s],12.5\n",
        "Transmittance(%),100\n",
        "Comment: transmission of the lens was checked\n",
        "Wavelength step,5\nPeak counts,51000\n",
    ],
)
def test_results_and_remarks_are_no_unit(save, header):
    assert_spectra(read(save(header + lines(NM, COOL))), COOL)


def test_decibels(save):
    assert_spectra(read(save("nm,Level (dBm)\n" + lines(NM, 10 * np.log10(COOL)))), COOL / 1000)


def test_columns_come_to_one_scale(save):
    spectra = read(save("nm,a (mW/nm),b (µW/nm)\n" + lines(NM, COOL * 1e3, WARM * 1e6)))
    assert_spectra(spectra, COOL, WARM)
    spectra = read(save("nm,a (mW/nm),b\n" + lines(NM, COOL * 1e3, WARM * 1e3)))
    assert_spectra(spectra, COOL, WARM)


def test_different_quantities_are_reported(save):
    spectra = read(save("nm,a (W/nm),b (W/m2/nm)\n" + lines(NM, COOL, WARM)))
    assert_spectra(spectra, COOL, WARM, warning="mixes units")
    assert "units" not in spectra.attrs


@pytest.mark.parametrize(
    ("heading", "other"),
    [
        ("Counts", WARM * 5e4),
        ("Dark", WARM),
        ("Std dev", WARM),
        ("µmol/s/nm", COOL / JOULES_PER_MICROMOLE),
        ("Relative", COOL / COOL.max()),
        ("PL", COOL / COOL.max()),
        ("相对光谱", COOL / COOL.max()),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_the_calibrated_column_is_taken(save, heading, other):
    spectra = read(save(f"nm,{heading},W/nm\n" + lines(NM, other, COOL)))
    assert_spectra(spectra, COOL)
    assert "relative" not in spectra.attrs


def test_unlabeled_normalized_copy_is_dropped(save):
    assert_spectra(read(save(lines(NM, COOL / COOL.max(), COOL / 500))), COOL / 500)


def test_another_light_in_photon_units_is_kept(save):
    text = "nm,a (W/nm),b (µmol/s/nm)\n" + lines(NM, COOL, WARM / JOULES_PER_MICROMOLE)
    assert_spectra(read(save(text)), COOL, WARM)


@pytest.mark.parametrize("heading", ["Relative intensity", "normalized", "Intensité relative"])
def test_relative(save, heading):
    assert read(save(f"nm,{heading}\n" + lines(NM, COOL))).attrs["relative"] is True


@pytest.mark.parametrize(
    ("header", "cause"),
    [
        ("nm,Reflectance (%)", "reflectance"),
        ("nm,%R", "reflectance"),
        ("波长,反射率", "reflectance"),
        ("nm,T%", "transmittance"),
        ("Wellenlänge,Transmission", "transmittance"),
        ("Mode: Transmittance\nnm,sample 1", "transmittance"),
        ("nm,lm/nm", "eye's response"),
        ("nm,Abs", "absorbance"),
        ("##YUNITS=ABSORBANCE", "absorbance"),
        ("##XYDATA=(X++(Y..Y))", "JCAMP"),
    ],
)
def test_what_is_no_emission_is_refused(save, header, cause):
    with pytest.raises(InputError, match=cause):
        read(save(f"{header}\n" + lines(NM, COOL)))


def xy(values):
    colour = colour_science()
    matching = colour.MSDS_CMFS["CIE 1931 2 Degree Standard Observer"][NM]
    return np.round(colour.XYZ_to_xy(values @ matching), 4)


@pytest.mark.parametrize(
    "template",
    [
        "x,{}\ny,{}\n",
        "x = {}  y = {}\n",
        "ColorCoordinates/x={}\nColorCoordinates/y={}\n",
        "19,Coordinate-x,{}\n20,Coordinate-y,{}\n",
    ],
)
def test_printed_chromaticity(save, template):
    assert_spectra(read(save(template.format(*xy(COOL)) + "Data\n" + lines(NM, COOL))), COOL)
    wrong = read(save(lines(NM, COOL) + "Results\n" + template.format(*xy(WARM))))
    assert_spectra(wrong, COOL, warning=f"prints x, y = {xy(WARM)[0]:.4f}")


def test_printed_chromaticity_reveals_photon_units(save):
    text = "x,{}\ny,{}\n".format(*xy(COOL)) + lines(NM, COOL * NM)
    assert_spectra(read(save(text)), COOL * NM, warning="photon flux")


def test_printed_chromaticity_of_rows(save):
    text = line("name", "x", "y", *NM) + line("a", *xy(COOL), *COOL) + line("b", *xy(COOL), *WARM)
    assert_spectra(read(save(text)), COOL, WARM, warning="spectrum 'b'")
