"""The general reader: planted spectra come back from every layout, or the fault is named."""

import numpy as np
import pytest

from exports.planted import (
    COOL,
    NM,
    WARM,
    assert_spectra,
    labels,
    led,
    line,
    lines,
    ods,
    read,
    xls,
    xlsx,
)
from spdshift import InputError, SpdshiftWarning, read_spectra

WIDE = "Wavelength (nm),cool,warm\n" + lines(NM, COOL, WARM)
TURNED = line("name", *NM) + line("cool", *COOL) + line("warm", *WARM)
INDEX = np.arange(len(NM))
ORDER = np.random.default_rng(1).permutation(len(NM))

LAYOUTS = {
    "plain": WIDE,
    "tabs": WIDE.replace(",", "\t"),
    "spaces": WIDE.replace(",", " "),
    "german": WIDE.replace(",", ";").replace(".", ",").replace("Wavelength", "Wellenlänge"),
    "quoted decimal commas": "".join(
        '"' + row.replace(",", '","').replace(".", ",") + '"\n' for row in WIDE.splitlines()
    ),
    "titles and footers": f"Test 12\nPoints,81\n\n{WIDE}\nPeak,450\nTotal,1.5,2.5\nEnd\n",
    "empty rows and cells": "".join(f",,{row},,\n,,,\n" for row in WIDE.splitlines()),
    "heading on each page": WIDE.replace("\n600,", "\nPage 2\nWavelength (nm),cool,warm\n600,"),
    "units row": WIDE.replace("warm\n", "warm\nnm,[a.u.],[a.u.]\n"),
    "unknown heading": WIDE.replace("Wavelength (nm)", "hullámhossz"),
    "nm on each line": "λ,cool,warm\n" + lines(labels("{}nm"), COOL, WARM),
    "micrometers": "wl (µm),cool,warm\n" + lines(NM / 1000, COOL, WARM),
    "unnamed micrometers": ",cool,warm\n" + lines(NM / 1000, COOL, WARM),
    "angstroms": "Wavelength (Å),cool,warm\n" + lines(NM * 10, COOL, WARM),
    "meters": "lambda,cool,warm\n" + lines(NM * 1e-9, COOL, WARM),
    "descending": "nm,cool,warm\n" + lines(NM[::-1], COOL[::-1], WARM[::-1]),
    "shuffled": "nm,cool,warm\n" + lines(NM[ORDER], COOL[ORDER], WARM[ORDER]),
    "pixel column": "Pixel,nm,cool,warm\n" + lines(INDEX * 5 + 400, NM, COOL, WARM),
    "pandas index": ",nm,cool,warm\n" + lines(INDEX, NM, COOL, WARM),
    "wavelength last": "cool,warm,nm\n" + lines(COOL, WARM, NM),
    "remarks": "nm,cool,note,warm\n" + lines(NM, COOL, "ok", WARM),
    "results alongside": WIDE.replace("\n385,", ",,CCT,5000\n385,"),
    "pairs": "nm,cool,nm,warm\n" + lines(NM, COOL, NM, WARM),
    "stacked": "nm,cool\n" + lines(NM, COOL) + "\nnm,warm\n" + lines(NM, WARM),
    "long": "unit,nm,value\n" + lines("cool", NM, COOL) + lines("warm", NM, WARM),
    "an index without a heading": "nm cool warm\n" + lines(INDEX, NM, COOL, WARM, sep=" "),
    "another table alongside": "Time (s),Flux,,nm,cool,warm\n"
    + lines(INDEX, WARM[ORDER], "", NM, COOL, WARM),
    "rows": TURNED,
    "rows with nm": line("name", *labels("{} nm")) + TURNED.split("\n", 1)[1],
    "rows with spaces": TURNED.replace(",", " "),
    "rows without a corner": TURNED.removeprefix("name,"),
    "rows under a title": "Session 3\n\n" + TURNED + "End of data\n",
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(save, layout):
    path = save(LAYOUTS[layout])
    spectra = read(path)
    assert_spectra(spectra, COOL, WARM)
    assert spectra.dims == ("spectrum", "wavelength")
    assert spectra.spectrum.values.tolist() == ["cool", "warm"]
    assert spectra.attrs["sources"] == [str(path)]


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts_in_capitals_and_utf16(save, layout):
    text = LAYOUTS[layout].upper().replace("\n", "\r\n")
    assert_spectra(read(save(text, encoding="utf-16")), COOL, WARM)


@pytest.mark.parametrize("workbook", [xlsx, xls, ods])
def test_a_spectrum_on_each_sheet(save, workbook):
    cool, warm = ([["nm", "value"], *np.c_[NM, values].tolist()] for values in (COOL, WARM))
    spectra = read(save(workbook(notes=[["by", "lab 2"]], cool=cool, warm=warm)))
    assert_spectra(spectra, COOL, WARM)
    assert spectra.spectrum.values.tolist() == ["cool", "warm"]


@pytest.mark.parametrize(
    ("heading", "names"),
    [
        ("", ["1", "2", "3"]),
        ("nm,0,500,1000\n", ["0", "500", "1000"]),
        ("nm,a,a,a (2)\n", ["a", "a (3)", "a (2)"]),
        (",A,,B\nnm,0 h,500 h,0 h\n", ["A 0 h", "A 500 h", "B 0 h"]),
        ("Name,a,b,c\nCCT,1,2,3\n\nnm,Le,Le,Le\n", ["a", "b", "c"]),
        ("Data No.,1,2,3\nData name,a,b,c\nLv,70,80,90\n", ["a", "b", "c"]),
        ("nm,Reference,LED 3W,E\n", ["Reference", "LED 3W", "E"]),
    ],
)
def test_names_are_unique_and_equal_spectra_are_kept(save, heading, names):
    spectra = read(save(heading + lines(NM, COOL, COOL, WARM)))
    assert_spectra(spectra, COOL, COOL, WARM)
    assert spectra.spectrum.values.tolist() == names


def test_the_words_of_tables_head_a_long_export_too(save):
    text = "Muestra,Longitud de onda,Feuchte,I\n" + lines("A", NM, np.linspace(40, 41, 81), COOL)
    assert_spectra(read(save(text)), COOL)


def test_long_table_keys_are_never_spectra(save):
    text = "nm,aged,value\n" + lines(NM, "0", COOL) + lines(NM, "500", WARM)
    spectra = read(save(text))
    assert_spectra(spectra, COOL, WARM)
    assert spectra.spectrum.values.tolist() == ["0", "500"]


def test_restarting_wavelengths_without_any_label(save):
    assert_spectra(read(save(lines(NM, COOL) + lines(NM, WARM))), COOL, WARM)


def test_values_that_look_like_wavelengths(save):
    rising = np.linspace(150, 2500, len(NM))
    assert_spectra(read(save(lines(NM, rising, 400 + 300 * COOL))), rising, 400 + 300 * COOL)


@pytest.mark.parametrize("order", ["C", "F"])
def test_spectrum_folded_to_fit_a_page(save, order):
    parts = zip(NM.reshape(3, 27, order=order), COOL.reshape(3, 27, order=order), strict=True)
    assert_spectra(read(save(lines(*(column for part in parts for column in part)))), COOL)


def test_hours_that_look_like_wavelengths(save):
    hours = range(100, 900, 5)
    assert_spectra(read(save(line("nm", *hours) + lines(NM, *[COOL] * 160))), *[COOL] * 160)


def test_header_line_that_gives_the_range(save):
    assert_spectra(read(save("380,780,5\n" + lines(NM, COOL))), COOL)


def test_wavelengths_settle_the_decimal_mark(save):
    nm, values = NM + 0.125, np.round(COOL * 100 + 1, 3)
    text = lines(*([f"{x:.3f}".replace(".", ",") for x in xs] for xs in (nm, values)), sep="\t")
    assert_spectra(read(save(text)), values, nm=nm)


def test_another_spectrum_in_finer_steps_is_kept(save):
    fine = np.arange(380.0, 781)
    assert len(read(save(lines(NM, COOL) + lines(fine, led(fine, phosphor=0.55))))) == 2


def test_flat_spectrum(save):
    assert_spectra(read(save(lines(NM, "1"))), np.ones(len(NM)))


def test_uneven_wavelengths(save):
    nm = np.round(380 + np.cumsum(np.random.default_rng(2).uniform(0.2, 6, 130)), 2)
    assert_spectra(read(save(lines(nm, led(nm)))), led(nm), nm=nm)


@pytest.mark.parametrize("mark", ["", "NaN", "n/a", "---", "#DIV/0!", "inf"])
def test_gaps_are_interpolated(save, mark):
    cells = [*COOL[:40], mark, *COOL[41:]]
    expected = np.r_[COOL[:40], (COOL[39] + COOL[41]) / 2, COOL[41:]]
    assert_spectra(read(save(lines(NM, cells, WARM))), expected, WARM, warning="interpolated")


def test_dark_ends_are_left_off_and_not_filled(save):
    spectra = read(save(lines(NM, ["", *COOL[1:-1], ""], WARM)))
    assert_spectra(spectra, COOL[1:-1], WARM[1:-1], nm=NM[1:-1], warning="left off")


def test_repeated_wavelength_is_averaged(save):
    text = lines(NM[:41], [*COOL[:40], COOL[40] + 0.1]) + lines(
        NM[40:], [COOL[40] - 0.1, *COOL[41:]]
    )
    assert_spectra(read(save(text)), COOL, warning="averaged")


def test_different_grids_are_aligned(save):
    ramp = "nm,cool\n" + lines(NM, COOL) + "nm,ramp\n" + lines(NM[::2], NM[::2] / 1e4)
    assert_spectra(read(save(ramp)), COOL, NM / 1e4, warning="different wavelengths")


def test_empty_column_is_reported(save):
    spectra = read(save("nm,cool,failed,warm\n" + lines(NM, COOL, "", WARM)))
    assert_spectra(spectra, COOL, WARM, warning="'failed'")


def test_missing_light_is_reported(save):
    with pytest.warns(SpdshiftWarning, match="stops at 575 nm"):
        read_spectra(save(lines(NM[:40], COOL[:40])))
    kept = (NM <= 500) | (NM >= 600)
    with pytest.warns(SpdshiftWarning, match="no wavelengths between 500 and 600"):
        read_spectra(save(lines(NM[kept], COOL[kept])))


FAULTS = {
    "line 36, column 2: 'high' is not a number": WIDE.replace(f"550,{COOL[34]}", "550,high"),
    "line 36, column 1: '55O' is not a wavelength": WIDE.replace("\n550,", "\n55O,"),
    "line 2, column 1: '' is not a wavelength": WIDE.replace("\n380,", "\n,"),
    "line 36, column 1: wavelength 450 is out of order": WIDE.replace("\n550,", "\n450,"),
    "line 83, column 1: wavelength 380 .* cut short": WIDE + lines(NM[:3], COOL[:3], WARM[:3]),
    "wavelengths repeat": "nm,hours,value\n"
    + lines(NM.repeat(2), [0, 500] * len(NM), np.c_[COOL, WARM].ravel()),
    "too far to interpolate": lines(NM, [*COOL[:20], *[""] * 20, *COOL[40:]]),
    "spectrum 'warm' covers only 380-575": "nm,cool,warm\n"
    + lines(NM, COOL, [*WARM[:40], *[""] * 41]),
    "both the delimiter and the decimal mark": "nm,value\n" + lines(NM, COOL).replace(".", ","),
    "line 36 has 2 cells": WIDE.replace(f"550,{COOL[34]}", "550,").replace(",", "   "),
    "cut short within a number": lines(NM, [f"{v * 1e-5:.3E}" for v in COOL])[:-5],
    "thousands separator": lines(NM, [f"{v * 1e4 + 1e3:,.0f}" for v in COOL], sep="\t"),
    "line 3 has 1 more values": TURNED.replace("warm,", "warm,0.1,"),
    "line 1, column 36: '' does not fit": TURNED.replace(",550,", ",,"),
    "line 2, column 2: 'q' is not a number": TURNED.replace(f"cool,{COOL[0]}", "cool,q"),
    "is JSON without": '{"nm": [380, 385]}',
    "values exceed": lines(NM, COOL * 1e200),
}


@pytest.mark.parametrize("cause", FAULTS)
def test_faults_are_named(save, cause):
    with pytest.raises(InputError, match=rf"export\.txt.*{cause}"):
        read(save(FAULTS[cause]))


@pytest.mark.parametrize(
    "text",
    [
        "hours,flux\n" + lines(NM, COOL),
        "Wavenumber (1/cm),value\n" + lines(NM, COOL),
        lines(np.arange(2048), led(np.linspace(380, 780, 2048))),
        lines(NM[::20], COOL[::20]),
        lines(COOL),
        "Dear colleague,\nthe spectra follow.\n",
    ],
    ids=["hours", "wavenumbers", "pixels", "coarse", "one column", "prose"],
)
def test_other_tables_hold_no_spectrum(save, text):
    with pytest.raises(InputError, match="holds no spectrum"):
        read(save(text))


def test_limit_on_points(save, monkeypatch):
    monkeypatch.setattr("spdshift.readers.instruments.grid.MAX_POINTS", 80)
    with pytest.raises(InputError, match="81 wavelengths, over the limit"):
        read(save(WIDE))


@pytest.mark.parametrize("form", ["{}nm:{}", "{}={}", "{}，{}", '"{},{}"', "{},{}%"])
def test_listed_pairs_are_read(tmp_path, form):
    text = "\n".join(form.format(int(nm), value) for nm, value in zip(NM, COOL, strict=True))
    (tmp_path / "a.txt").write_text(f"Test report\n{text}", encoding="utf-8")
    assert_spectra(read(tmp_path / "a.txt"), COOL)


def test_bare_values_must_fill_the_stated_range(tmp_path):
    path = tmp_path / "a.txt"
    path.write_text("Start (nm),380\nEnd (nm),780\n" + lines(COOL))
    assert_spectra(read(path), COOL)
    path.write_text("Start (nm),380\nEnd (nm),780\n" + lines(COOL[1:]))
    with pytest.raises(InputError, match="holds no spectrum"):
        read(path)


@pytest.mark.parametrize("sep", [",", " "])
def test_ten_values_a_line_are_one_spectrum(tmp_path, sep):
    nm, path = np.arange(380.0, 781), tmp_path / "a.txt"
    path.write_text(
        "".join(line(nm[at], *led(nm)[at : at + 10], sep=sep) for at in range(0, 401, 10))
    )
    assert_spectra(read(path), led(nm), nm=nm)
    aging = [led(nm[::10], 0.5 - 0.01 * step) for step in range(10)]
    path.write_text(lines(nm[::10], *aging, sep=sep))
    assert_spectra(read(path), *aging, nm=nm[::10])


def test_a_printed_report_is_read_across_folds_and_pages(tmp_path):
    path, pairs = tmp_path / "a.txt", lines(NM, COOL, sep=" ").splitlines()
    path.write_text("\n".join(["WL PE WL PE", *(" ".join(pairs[at::41]) for at in range(41))]))
    assert_spectra(read(path), COOL)
    path.write_text("\n".join(["WL PE", *pairs[:40], "Page 2 of 2", "WL PE", *pairs[40:]]))
    assert_spectra(read(path), COOL)


@pytest.mark.parametrize(
    "beside",
    ["Signal", "AD value", "原始值", "Obscurité", "Energy (eV)", "V(lambda)", "Absorption factor"],
)
def test_only_the_calibrated_column_is_a_spectrum(tmp_path, beside):
    text = line("nm", beside, "Irradiance") + lines(NM, WARM, COOL)
    (tmp_path / "a.csv").write_text(text, encoding="utf-8")
    assert_spectra(read(tmp_path / "a.csv"), COOL)


@pytest.mark.parametrize("title", ["PPFD (umol/m2/s)", "Self-absorption on", "Relative humidity"])
def test_a_title_about_something_else_is_not_the_quantity(tmp_path, title):
    (tmp_path / "a.csv").write_text(f"{title}\nRa,80\nnm,Value\n" + lines(NM, COOL))
    spectra = read(tmp_path / "a.csv")
    assert_spectra(spectra, COOL)
    assert "relative" not in spectra.attrs


def test_a_unit_in_the_footer_counts(tmp_path):
    (tmp_path / "a.csv").write_text(lines(NM, COOL * 1000) + "Unit: mW/nm\n")
    assert_spectra(read(tmp_path / "a.csv"), COOL)


def test_lines_crammed_into_one_column_of_a_workbook(tmp_path):
    rows = [[text] for text in lines(NM, COOL).splitlines()]
    (tmp_path / "a.xlsx").write_bytes(xlsx(Sheet=rows))
    assert_spectra(read(tmp_path / "a.xlsx"), COOL)


def test_a_lone_name_needs_no_heading_over_the_wavelengths(save):
    assert read(save(",cool\n" + lines(NM, COOL))).spectrum.values.tolist() == ["cool"]
