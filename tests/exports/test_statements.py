"""What a file says above, beside or below its spectrum, and spectra that are bare numbers."""

import csv
import io
import math
import re

import numpy as np
import openpyxl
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
    xlsx,
)
from spdshift import InputError, colorimetry

TABLE = "nm,value\n" + lines(NM, COOL)
RESULTS = [("Flux (lm)", "448.3"), ("CCT (K)", "3960"), ("Date", "2024-03-01"), ("Duv", "0.001")]
RESULTS += [(f"R{at}", str(70 + at)) for at in range(1, 45)]
HEAD = ("No.", "Wavelength (nm)", "Flux (W/nm)")
ROWS = [HEAD, *((str(at), f"{nm:g}", str(COOL[at])) for at, nm in enumerate(NM))]


def beside(results, *, left=False):
    padded = [*results, *[[""] * len(results[0])] * len(ROWS)]
    return [(*b, *a) if left else (*a, *b) for a, b in zip(ROWS, padded, strict=False)]


PLACES = {
    "above": [*RESULTS, (), *ROWS],
    "a few above": [*RESULTS[:2], ("Duv", "0.001"), ("Ra", "76.7"), *ROWS],
    "below": [*ROWS, *RESULTS],
    "right": beside(RESULTS),
    "left": beside(RESULTS, left=True),
    "a row beside": beside(list(zip(*RESULTS, strict=True))),
    "in every row": beside([("CCT (K)", "Ra"), *[("3960", "76.7")] * len(NM)]),
}


@pytest.mark.parametrize("place", PLACES)
def test_results_are_no_spectra(save, place):
    assert_spectra(read(save("".join(line(*row) for row in PLACES[place]))), COOL)


def test_a_color_printed_beside_is_checked(save):
    rows = beside([("Result", "Value"), ("x", "0.4501"), ("y", "0.4101")])
    assert_spectra(read(save("".join(line(*row) for row in rows))), COOL, warning="prints x, y")


def test_a_hidden_sheet_is_left_out(save):
    book = openpyxl.load_workbook(
        io.BytesIO(xlsx(a=np.c_[NM, COOL].tolist(), old=np.c_[NM, WARM].tolist()))
    )
    book["old"].sheet_state = "hidden"
    book.save(path := save("", "a.xlsx"))
    assert_spectra(read(path), COOL, warning="hidden")


def test_labels_after_the_values(save):
    text = line(*NM, "Unit", "Gain") + line(*COOL, "cool", 3) + line(*WARM, "warm", 3)
    assert_spectra(spectra := read(save(text)), COOL, WARM)
    assert spectra.spectrum.values.tolist() == ["cool 3", "warm 3"]


def test_a_gain_is_no_spectrum(save):
    gain = np.floor(np.log10(COOL))
    assert_spectra(read(save(lines(NM, COOL, gain))), COOL, warning="as a gain")
    assert_spectra(read(save("nm,a,Gain\n" + lines(NM, COOL, gain))), COOL)


BARE = {
    "start, end, step": lines([380, 780, 5, *COOL]),
    "count, start, end": lines([81, 380, 780, *COOL]),
    "nine a line": "380 780 5\n" + "".join(line(*row, sep=" ") for row in COOL.reshape(9, 9)),
    "alternating": lines(np.c_[NM, COOL].ravel()),
}


@pytest.mark.parametrize("form", BARE)
def test_bare_numbers(save, form):
    assert_spectra(read(save(f"[SPECTRAL]\n{BARE[form]}[END]\n")), COOL)
    with pytest.raises(InputError):
        read(save(BARE[form].replace(f"{COOL[8]:.10g}\n", "", 1)))


def test_wavelengths_that_run_into_the_infrared(save):
    nm = np.r_[NM, 800:4001:20]
    assert_spectra(read(save("nm,a\n" + lines(nm, led(nm)))), led(nm), nm=nm)


def test_photon_energy(save):
    energy = np.arange(3.24, 1.59, -0.02).round(2)
    nm = 1239.841984 / energy
    spectra = read(save("Energy (eV),Flux (W/eV)\n" + lines(energy, led(nm) * nm / energy)))
    np.testing.assert_allclose(spectra.wavelength, nm)
    np.testing.assert_allclose(spectra[0], led(nm), rtol=1e-6)
    with pytest.raises(InputError, match="per eV or per nm"):
        read(save("Energy (eV),EL (a.u.)\n" + lines(energy, led(nm))))


def test_cgats_fields_win_over_a_wrong_start(save):
    text = cgats(COOL).replace('"380.0"', '"400.0"')
    assert_spectra(read(save(text)), COOL, warning="SPECTRAL_START_NM")


def test_a_sample_beside_its_dark_and_reference(save):
    text = "W\tD\tR\tS\n" + lines(NM, COOL / 9, WARM, COOL, sep="\t")
    assert_spectra(read(save(text)), COOL)


@pytest.mark.parametrize(
    ("saved", "opened"),
    [("cp1252", "cp932"), ("cp1252", "cp437"), ("utf-8", "cp1251"), ("utf-8", "gb18030")],
)
def test_a_unit_in_the_wrong_code_page(save, saved, opened):
    unit = "µWatt/cm²/nm".encode(saved).decode(opened)
    spectra = read(save(f"nm,[{unit}]\n" + lines(NM, COOL * 100)))
    assert_spectra(spectra, COOL)
    assert spectra.attrs["units"] == "W/m²/nm"


def test_a_normalized_spectrum_is_scaled_to_what_is_printed(save):
    body = lines(labels("{}nm"), COOL / COOL.max())
    spectra = read(save(f"Lv,9\nLambdaP,450\nLambdaPValue,{COOL.max() * 1000}\n{body}"))
    assert_spectra(spectra, COOL)
    assert spectra.attrs["units"] == "W/sr/m²/nm"
    assert_spectra(
        read(save(f"Peak (nm),450\nPeak value,{COOL.max() * 1e5:.1f} µW/nm\n{body}")),
        COOL / 10,
        warning="scaled to the printed peak",
    )
    for result, units in (("Flux (lm),448.3", "W/nm"), ("Illuminance: 448.3 lx", "W/m²/nm")):
        spectra = read(save(f"{result}\n{body}"))
        assert float(colorimetry(spectra[0]).flux) == pytest.approx(448.3)
        assert spectra.attrs["units"] == units
    assert_spectra(read(save(f"Flux (lm),448.3\n{TABLE}")), COOL)


NO_EMISSION = {
    "technique": "Technique,Absorbance\n" + TABLE,
    "abbreviated": "Photometric mode: Abs.\n" + TABLE,
    "long title": "Diffuse reflectance spectrum of the white housing after 1000 h\n" + TABLE,
    "white reference": "Data is compared to a white reference:\n" + TABLE,
    "footer": TABLE + "Mode: Transmittance\n",
    "beside": "nm,value,,Mode,Reflectance\n" + lines(NM, COOL),
    "column": "nm,value,Mode\n" + lines(NM, COOL, "Reflectance"),
    "photometric": "dfat 1.0\ndataname: a\nphotometric\n" + lines(NM, COOL),
    "sheet": xlsx(Reflectance=np.c_[NM, COOL].tolist()),
    **{word: TABLE.replace("value", word) for word in ("Reflect. %", "Trasmittanza", "흡광도")},
}


@pytest.mark.parametrize("where", NO_EMISSION)
def test_what_is_no_emission_is_refused_wherever_it_is_said(save, where):
    with pytest.raises(InputError, match="not the spectrum of a light source"):
        read(save(NO_EMISSION[where]))


def test_what_a_name_says(save):
    with pytest.raises(InputError, match="transmittance"):
        read(save(TABLE, "a.Master.Transmission"))
    assert_spectra(read(save(TABLE, "a.Master.Scope")), COOL, warning="raw counts")
    assert_spectra(read(save(TABLE, "tile_reflectance.csv")), COOL, warning="name says")
    assert_spectra(read(save(TABLE.replace("value", "W/nm"), "tile_reflectance.csv")), COOL)


def spectra_or_refusal(path):
    try:
        return read(path)
    except InputError as error:
        return str(error).replace(path.name, "")


def test_files_that_were_misread(shared):
    folder = shared / "inputs"
    cases = list(csv.DictReader((folder / "cases.csv").read_text("utf-8").splitlines()))
    for case in (case for case in cases if case["command"] == "measure"):
        spectra = spectra_or_refusal(folder / case["file"])
        if isinstance(spectra, str):
            assert re.search(case["refusal"] or "$never", spectra, re.I), case["file"]
            continue
        assert case["u"] or case["warning"], case["file"]
        said = " ".join(spectra.attrs["warnings"]).replace(case["file"], "")
        assert re.search(case["warning"], said, re.I), case["file"]
        if case["u"]:
            color = colorimetry(spectra.squeeze("spectrum"))
            assert math.dist((color.u, color.v), (float(case["u"]), float(case["v"]))) < 0.0003
            assert float(color.flux) == pytest.approx(float(case["flux"] or color.flux), rel=0.01)
    assert len(read(folder / "jaz_dark_reference_sample.jaz")) == 1
    for name in ("unit_in_wrong_code_page.csv", "normalized_with_printed_peak/LED1_0h.csv"):
        assert float(colorimetry(read(folder / name)[0]).flux) == pytest.approx(448.3, rel=0.001)
