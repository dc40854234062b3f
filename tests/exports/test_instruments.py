"""Makers' layouts: simulated spectra under headers written here, and the real files."""

import csv
import math

import numpy as np
import pytest

from exports.planted import (
    COOL,
    NM,
    WARM,
    assert_spectra,
    cgats,
    labels,
    led,
    line,
    lines,
    read,
    tm27,
)
from spdshift import InputError
from spdshift.color.observer import LUMENS_PER_WATT, tristimulus_weights, uv_from_xyz

TABBED = lines(NM, COOL, sep="\t")
BEGIN = ">>>>>Begin Spectral Data<<<<<\n"
AVANTES = "Wave;Sample;Dark;Reference;{}\n[nm];[counts];[counts];[counts];{}\n\n"
COARSE = NM[::2]


def spectrasuite(dark, reference):
    return (
        f"SpectraSuite Data File\n+++++\nDark Spectrum Present: {dark}\n"
        f"Reference Spectrum Present: {reference}\n{BEGIN}"
    )


CALIBRATED = {
    "OceanView": (f"Data from a_AbsoluteIrradiance__0.txt Node\n{BEGIN}{TABBED}", 1e-2, "W/m²/nm"),
    "OceanView time series": (
        f"Data from a_AbsoluteIrradiance__0.txt Node\n{BEGIN}"
        + line("", "", *NM, sep="\t")
        + line("2024-01-02 10:00:00", "1704189600000", *COOL, sep="\t"),
        1e-2,
        "W/m²/nm",
    ),
    "SpectraSuite": (spectrasuite("Yes", "No") + TABBED, 1, None),
    "Jaz in a sphere": (
        f"Jaz Absolute Irradiance File\nInt. Sphere: Yes\n{BEGIN}W\tD\tS\tP\n"
        + lines(NM, WARM, WARM * 9, COOL, sep="\t"),
        1e-6,
        "W/nm",
    ),
    "AvaSoft": (
        AVANTES.format("Irradiance", "[µWatt/cm²/nm]") + lines(NM, WARM, WARM, "0", COOL, sep=";"),
        1e-2,
        "W/m²/nm",
    ),
    "AvaSoft workbook": (
        "Mode/Unit-->,Irradiance[µWatt/cm²]\nSmoothing-->,0\nWavelength[nm],A1\n" + lines(NM, COOL),
        1e-2,
        "W/m²/nm",
    ),
    "StellarNet": (
        '" File: a.IRR\n" RAD->  Wave:500nm  Pix:9\n' + lines(NM, COOL, sep="  "),
        1,
        None,
    ),
    "UPRtek": (
        "LUX\t500\nLambdaP\t450\n" + lines(labels("{}nm"), COOL, sep="\t") + "R1\t90\n",
        1e-3,
        "W/m²/nm",
    ),
    "UPRtek MK350": (
        f"LambdaP(nm) = 450\nPeak count = {COOL.max()}\nLux = 9\n"
        + lines(labels("{}nm"), COOL / COOL.max(), sep="\t"),
        1e-3,
        "W/m²/nm",
    ),
    "Sekonic": (
        "Date Saved,2024/01/02\nIlluminance [lx],30\n\n"
        + lines(labels("Spectral Data {}[nm]", COARSE), led(COARSE))
        + "\n"
        + lines(labels("Spectral Data {}[nm]"), COOL),
        1,
        "W/m²/nm",
    ),
    "Hopoocolor": (
        "57,CCT(K),5000\n319,Transmittance(%),100\n" + lines(labels("{}(mW/m2/nm)"), COOL),
        1e-3,
        "W/m²/nm",
    ),
    "JETI": (
        "Wavelength [nm],Le [W/(sr*sqm*nm)]\n"
        + lines(NM, COOL)
        + "\nWavelength [nm],Raw values [counts]\n"
        + lines(NM - 100, WARM),
        1,
        "W/sr/m²/nm",
    ),
    "JETI log": (
        line("Ev [lx]", "60", "Spectral Values (380 nm - 780 nm)", *COOL, sep="; "),
        1,
        "W/m²/nm",
    ),
    "Instrument Systems": (
        "[Curve Information]\nName=a\n\n[Measurement Conditions]\nMaxcounts=30000\n"
        "Range [nm]=380..780\n\n[Results]\nRadiometric [W]=0,5\nPhotometricUnit=lm\n\n[Data]\n"
        "NumberOfDataX=81\nX-UNIT=nm\nY-UNIT=W/nm\nData\n" + TABBED.replace(".", ","),
        1,
        "W/nm",
    ),
    "Everfine, in three columns of pages": (
        "光谱测试报告\nWL(nm) PL PE(mW/nm) WL(nm) PL PE(mW/nm) WL(nm) PL PE(mW/nm)\n"
        + lines(
            *(part[at : at + 27] for at in (0, 27, 54) for part in (NM, COOL / COOL.max(), COOL)),
            sep=" ",
        ),
        1e-3,
        "W/nm",
    ),
    "Konica Minolta": (
        line("No.", "Data name", "Date", "Ev[lx]", "Tcp[K]", "Peak[nm]", *labels("{}nm"))
        + line("1", "lamp", "2024/01/02", "500", "5000", "450", *COOL),
        1,
        None,
    ),
    "GL Optic": (
        '<measurement><data><coefficient_y value="3" unit1="mW/m^2/nm"/>'
        + "".join(f'<row wavelength="{a}" value="{b}"/>' for a, b in zip(NM, COOL, strict=True))
        + "</data></measurement>",
        1e-3,
        "W/m²/nm",
    ),
    "TM-27": (tm27("radiance"), 1, "W/sr/m²/nm"),
    "Argyll": (cgats(COOL, keywords='MEAS_TYPE "AMBIENT"'), 1e-3, "W/m²/nm"),
}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "gb18030"])
@pytest.mark.parametrize("maker", CALIBRATED)
def test_calibrated(save, maker, encoding):
    text, factor, units = CALIBRATED[maker]
    spectra = read(save(text.replace("²", "2").replace("µ", "μ"), encoding=encoding))
    assert_spectra(spectra, COOL * factor)
    assert spectra.attrs.get("units") == units


COUNTS = lines(NM, COOL * 4e4, sep="\t")
RAW = {
    "SpectraSuite": spectrasuite("No", "No") + COUNTS,
    "SpectraSuite, reference stored": spectrasuite("Yes", "Yes") + COUNTS,
    "SpectraSuite, French": "Fichier SpectraSuite\n>>>>>Début des données<<<<<\n" + COUNTS,
    "OceanView": f"Data from USB2__0.txt Node\n{BEGIN}{COUNTS}",
    "AvaSoft": AVANTES.format("Scope Corrected for Dark", "")
    + lines(NM, WARM, WARM, "0", COOL * 4e4, sep=";"),
    "StellarNet": '" File: a.SSM\n" SCOPE->  Wave:500nm  Pix:9\n' + COUNTS,
    "Thorlabs": "#Type\temission\n#YAxisUnit\tintensity\n[Data]\n" + COUNTS + "[EndOfFile]\n",
}


@pytest.mark.parametrize("maker", RAW)
def test_raw_counts(save, maker):
    spectra = read(save(RAW[maker]))
    assert_spectra(spectra, COOL * 4e4, warning="raw counts")
    assert spectra.attrs["units"] == "counts"


REFUSED = [
    ("reflectance", f"Data from a_Reflection__0.txt Node\n{BEGIN}{TABBED}"),
    ("reflectance or transmittance", spectrasuite("Yes", "Yes") + TABBED),
    (
        "reflectance or",
        f"Dunkelspektrum vorhanden: Ja\nReferenzspektrum vorhanden: Ja\n{BEGIN}{TABBED}",
    ),
    ("transmittance", AVANTES.format("Transmittance", "[%]") + lines(NM, *[COOL] * 4, sep=";")),
    ("absorbance", '" File: a\n"  ABSOR->  Wave:500nm  Pix:9\n' + TABBED),
    ("transmittance", "#Type\ttransmission\n#YAxisUnit\tintensity\n[Data]\n" + TABBED),
    ("do not fill 380-780 nm", line("Spectral Values (380 nm - 780 nm)", *COOL[:50])),
    ("reflectance", tm27("reflectance")),
    ("transmittance", tm27("T-Factor")),
    ("damaged XML", tm27()[:900]),
    ("not a pair of numbers", tm27(values=["high", *COOL[1:]])),
    ("entities", '<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>'),
    ("limits for XML", '<?xml version="1.0"?>' + "<a>" * 100),
    ("XML without a spectrum", '<?xml version="1.0"?><a/>'),
    ("reflectance", cgats(COOL, keywords='MEAS_TYPE "REFLECTIVE"')),
    ("reflectance", cgats(COOL, keywords='DEVICE_CLASS "OUTPUT"')),
    ("cut short", cgats(COOL)[:-50]),
    ("do not fill its sets", cgats(COOL[1:])),
]


@pytest.mark.parametrize(("cause", "text"), REFUSED, ids=[cause for cause, _ in REFUSED])
def test_refused(save, cause, text):
    with pytest.raises(InputError, match=cause):
        read(save(text))


def test_sekonic_coarse_copy_may_miss_a_mercury_line(save):
    nm = np.arange(380.0, 781)
    fine = led(nm) + 20 * (nm == 546)
    text = "\n".join(lines(labels("分光 {}[nm]", x), y) for x, y in ((NM, COOL), (nm, fine)))
    assert_spectra(read(save(text)), fine, nm=nm)


def test_header_that_promises_more_points(save):
    spectra = read(save(f"Data\nNumber of Pixels in Spectrum: 2048\n{BEGIN}{TABBED}"))
    assert_spectra(spectra, COOL, warning="announces 2048 points, but 81")


def test_cgats_grid_is_not_the_rounded_names(save):
    nm = np.linspace(380, 730, 106)
    spectra = read(save(cgats(led(nm), 2 * led(nm), nm=nm)))
    assert_spectra(spectra, led(nm), 2 * led(nm), nm=nm)
    assert spectra.spectrum.values.tolist() == ["lamp 0", "lamp 1"]


def xyz(spectrum):
    return spectrum.values @ tristimulus_weights(spectrum.wavelength.values)


def test_real_exports(shared):
    folder = shared / "exports"
    for row in csv.DictReader((folder / "expected.csv").read_text("utf-8").splitlines()):
        if row["expect"] == "refuse":
            with pytest.raises(InputError, match="not the spectrum of a light"):
                read(folder / row["file"])
            continue
        spectra = read(folder / row["file"])
        assert len(spectra) == int(row["spectra"]), row["file"]
        uv = uv_from_xyz(xyz(spectra[int(row["index"])]))
        assert math.dist(uv, (float(row["u"]), float(row["v"]))) < 0.0002, row["file"]
        counts = ["counts" in message for message in spectra.attrs["warnings"]]
        assert counts == [True] * (row["expect"] == "warn"), row["file"]


@pytest.mark.parametrize(
    ("file", "printed_lux"),
    [
        ("gl_optic/spectis_2787K.mmg", 23.09),
        ("hopoocolor/hpcs320_overcast.csv", 610.28),
        ("jeti/spectraval_log_first5.cap", 67.9),
        ("licor_li180/espd_daylight.txt", 7366.7),
        ("licor_li180/photon_flux.txt", 7366.7),
        ("sekonic/c7000_3262K.csv", 30.1),
        ("uprtek/cv600_led.xls", 695.15),
        ("uprtek/mk350_white_led.XLS", 223),
    ],
)
def test_real_exports_give_the_illuminance_that_they_print(shared, file, printed_lux):
    lux = LUMENS_PER_WATT * xyz(read(shared / "exports" / file)[0])[1]
    assert lux == pytest.approx(printed_lux, rel=0.005)


@pytest.mark.parametrize(
    "file", ["umea/series.csv", "darmstadt/leds.csv", "empir/CIES025_SPD_PT_LED_White.csv"]
)
def test_real_tables_give_every_column(shared, file):
    table = np.loadtxt(shared / "data" / file, delimiter=",", skiprows=1, encoding="utf-8")
    assert_spectra(read(shared / "data" / file), *table.T[1:], nm=table[:, 0])
