"""Studies that a lab has pasted together from exports, results and all."""

import numpy as np
import pytest

from exports.planted import NM, led, line, lines, xlsx
from spdshift import InputError, read_lumens, read_spectra, read_study

HOURS = (0, 1000)
UNITS = ("LED1", "LED2")
PLANTED = np.array([[led(phosphor=0.5 + u / 10 - t / 50) for t in (0, 1)] for u in (0, 1)])
READINGS = [(u, h, PLANTED[i, j]) for i, u in enumerate(UNITS) for j, h in enumerate(HOURS)]
FLAT = PLANTED.reshape(4, -1)
NAMES = [f"{unit} {hours} h" for unit, hours, _ in READINGS]
WIDE = line("nm", *NAMES) + lines(NM, *FLAT)


def stacked(export):
    return "\n".join(export(*reading) for reading in READINGS)


def side_by_side(export):
    parts = zip(*(export(*reading).splitlines() for reading in READINGS), strict=True)
    padded = ([text + "," * (2 - text.count(",")) for text in row] for row in parts)
    return "".join(",".join(row) + "\n" for row in padded)


def results_above(unit, hours, values):
    results = f"Flux (lm),{values.sum():.2f}\nRa,{80 + values[0]}\nPeak (nm),450\n"
    return f"{unit} {hours} h\n{results}nm,W/nm\n" + lines(NM, values)


def listed(unit, hours, values):
    return f"Probe,{unit}\nBetriebsdauer [h],{hours}\nx,{values[40]}\n" + lines(NM, values)


def labeled(unit, hours, values):
    return f"{unit} {hours} h\nModel X\nLux,300\n" + lines([f"Data {x:g}[nm]" for x in NM], values)


def named_in_the_corner(at):
    return [[UNITS[at], *NM], *([f"{h} h", *x] for h, x in zip(HOURS, PLANTED[at], strict=True))]


EXPORTS = (results_above, listed, labeled)
LAYOUTS = {
    **{f"{a.__name__}, {b.__name__}": a(b) for a in (stacked, side_by_side) for b in EXPORTS},
    "results under the header": WIDE.replace("\n", "\nCCT,4000,4001,4002,4003\n\n", 1),
    "results in the footer": WIDE + "Flux,1.5,1.4,1.3,1.2\n",
    "results at the right": line("nm", *NAMES, "", "Hours", "CCT (K)")
    + lines(NM, *FLAT, "", [0, 1000, *[""] * 79], [4000, 4010, *[""] * 79]),
    "results at the left": line("Lux", "300", "", "nm", *NAMES)
    + lines(["CCT", "Ra", *[""] * 79], [4000, 80, *[""] * 79], "", NM, *FLAT),
    "results in each row": "unit,hours,Flux (lm),nm,Flux (W/nm)\n"
    + "".join(lines(u, str(h), f"{x.sum():.2f}", NM, x) for u, h, x in READINGS),
    "pages": WIDE.replace("\n600,", f"\nPage 2\n{line('nm', *NAMES)}600,"),
    "names in the corners": lines(*named_in_the_corner(0), "", *named_in_the_corner(1)),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_reader_finds_the_same_spectra(read, layout):
    study = read(read_study, LAYOUTS[layout])
    np.testing.assert_allclose(study, PLANTED)
    assert [name[-4:] for name in study.unit.values] == list(UNITS)
    assert (study.hours.values.tolist(), study.warnings) == (list(HOURS), [])
    np.testing.assert_allclose(read(read_spectra, LAYOUTS[layout]), FLAT)
    flux = read(read_lumens, LAYOUTS[layout])
    assert (flux.shape, flux.warnings) == ((2, 2), [])


def test_stresses_count_on_either_side_of_the_results(read):
    rows = [("If (mA)", 350), ("x", 0.31), ("Ts (°C)", 85), ("Operator", "AB")]
    header = "".join(line(name, *[value] * 4) for name, value in rows)
    study = read(read_study, line("", *NAMES) + header + lines(NM, *FLAT))
    assert study.unit.values.tolist() == list(UNITS)
    assert (set(study.current.values), set(study.temperature.values)) == ({350}, {85})


def test_a_dark_reading_is_no_unit(read):
    rows = [line(u, h, *x) for u, h, x in [*READINGS, ("Dark", 0, FLAT[0] / 1e3)]]
    study = read(read_study, line("Sample", "Hours", *NM) + "".join(rows))
    np.testing.assert_allclose(study, PLANTED)
    assert "'Dark'" in study.unused[0]


def test_a_new_name_at_each_reading_gets_a_warning(read):
    names = [f"F{at}7 {hours} h" for at, (_, hours, _) in enumerate(READINGS)]
    (message,) = read(read_study, line("nm", *names) + lines(NM, *FLAT)).warnings
    assert "only one reading" in message


def test_a_spare_value_between_blanks_is_no_part_of_a_name(read):
    rows = line("name", *NM, sep=" ") + line("LED", 1, *FLAT[0], sep=" ")
    assert read(read_spectra, rows).spectrum.values.tolist() == ["LED 1"]
    with pytest.raises(InputError, match="line 3 has 1 more values"):
        read(read_spectra, rows + line("LED", 0.25, *FLAT[1], sep=" "))


def test_rising_lumens_are_no_wavelengths(read):
    lumens = np.arange(500.0, 700, 20)
    with pytest.raises(InputError, match="holds no spectrum"):
        read(read_spectra, "Unit,0 h,1000 h\n" + lines(list("ABCDEFGHIJ"), lumens, lumens * 0.9))


def test_absorbance_units_are_refused(read):
    with pytest.raises(InputError, match="absorbance"):
        read(read_spectra, "nm,A (AU)\n" + lines(NM, FLAT[0]))


@pytest.mark.parametrize("reader", [read_spectra, read_study])
def test_a_mistyped_last_wavelength_gets_a_warning(read, reader):
    spectra = read(reader, WIDE.replace("\n780,", "\n78O,"))
    np.testing.assert_allclose(spectra.values.reshape(4, -1), FLAT[:, :-1])
    assert "line 82: the values at 78O were left out" in spectra.warnings[0]


def test_a_spectrum_may_be_headed_like_a_name(read):
    parts = (f"{u} {h} h\nWave,Sample\n" + lines(NM, x) for u, h, x in READINGS)
    np.testing.assert_allclose(read(read_study, "".join(parts)), PLANTED)


CONDITIONS = {"LED1": 55, "LED2": 85}
LISTED = "Sample,Ts (°C)\n" + lines(list(CONDITIONS), list(CONDITIONS.values()))
GAPS = [""] * 79
STATED = {
    "in a table above": f"{LISTED}\n{WIDE}",
    "in a table below": f"{WIDE}\n{LISTED}",
    "in a table beside": line("nm", *NAMES, "", "Sample", "Ts (°C)")
    + lines(NM, *FLAT, "", [*CONDITIONS, *GAPS], [*CONDITIONS.values(), *GAPS]),
    "in the last row": WIDE + line("Case temperature (°C)", 55, 55, 85, 85),
    "under each": stacked(
        lambda u, h, x: f"{u} {h} h\nnm,W/nm\n{lines(NM, x)}Aged at {CONDITIONS[u]} °C\n"
    ),
    "beside each": stacked(
        lambda u, h, x: (
            line("Ts (°C)", CONDITIONS[u], "", "nm", f"{u} {h} h")
            + lines(["Ra", "", *GAPS], [80, "", *GAPS], "", NM, x)
        )
    ),
    "over each pair": "55 °C,,,,,,85 °C\n"
    + side_by_side(lambda u, h, x: f"nm,{u} {h} h\n{lines(NM, x)}"),
    "on top, and not the results'": "".join(
        f"Aged at {CONDITIONS[u]} °C\n\n" * (not h)
        + f"{u} {h} h\nOperator,AB\nnm,W/nm\n{lines(NM, x)}Temperature,24.5\nPower (W),1.1\n\n"
        for u, h, x in READINGS
    ),
    "beside the sphere's": line("Ts (°C)", 55, 55, 85, 85)
    + line("Sphere temperature (°C)", *[25] * 4)
    + WIDE,
}


@pytest.mark.parametrize("where", STATED)
def test_each_unit_gets_its_own_temperature(read, where):
    study = read(read_study, STATED[where])
    np.testing.assert_allclose(study, PLANTED)
    assert (study.temperature.values.tolist(), study.warnings) == ([55, 85], [])


def test_a_temperature_that_fits_no_unit_gets_a_warning(read):
    (message,) = read(read_study, f"{WIDE}\nAged at 55 °C,,Aged at 85 °C\n").warnings
    assert "states 55 °C, but not of which units" in message


@pytest.mark.parametrize("reader", [read_spectra, read_study])
@pytest.mark.parametrize("arranged", [stacked, side_by_side])
def test_a_unit_of_measure_under_each_spectrum(read, reader, arranged):
    def export(unit, hours, values):
        scale, measure = (1000, "mW/nm") if hours else (1, "W/nm")
        return f"{unit} {hours} h\nnm,value\n{lines(NM, values * scale)}Values in {measure}\n"

    np.testing.assert_allclose(read(reader, arranged(export)).values.reshape(4, -1), FLAT)


def test_a_later_reading_in_photons_is_no_copy_of_an_earlier_one(read):
    header = line("nm", "0 h (W/nm)", "1000 h (µmol/s/nm)")
    spectra = read(read_spectra, header + lines(NM, FLAT[0], FLAT[0] * 0.9 * NM / 119.62657))
    np.testing.assert_allclose(spectra, [FLAT[0], FLAT[0] * 0.9], rtol=1e-6)


def test_some_spectra_may_descend(read):
    text = stacked(
        lambda u, h, x: f"nm,{u} {h} h\n" + lines(*np.array([NM, x])[:, :: 1 - h // 500])
    )
    np.testing.assert_allclose(read(read_spectra, text), FLAT)


@pytest.mark.parametrize(
    "title", ["Dark 0 h", "Mean 0 h", "Ratio to 0 h", "Sphere coating reflectance"]
)
def test_what_was_derived_is_no_unit(read, title):
    study = read(read_study, f"{stacked(results_above)}\n{title}\nnm,W/nm\n{lines(NM, FLAT[0])}")
    np.testing.assert_allclose(study, PLANTED)
    assert "no unit's spectrum" in study.warnings[0]


def test_a_title_marks_only_its_own_table_as_controls(read):
    parts = zip(("Control", "85 °C"), UNITS, PLANTED, strict=True)
    text = "\n".join(f"{t}\nnm,{u} 0 h,{u} 1000 h\n{lines(NM, *x)}" for t, u, x in parts)
    assert read(read_study, text).control.values.tolist() == [True, False]


def test_a_failed_unit_has_no_light(read):
    text = line("nm", *NAMES) + lines(NM, *FLAT[:3], ["failed", "", *GAPS])
    assert read(read_lumens, text).values[1, 1] == 0
    rows = [line(u, h, "ok", *x) for u, h, x in READINGS[:3]]
    text = line("Unit", "Hours", "Status", *NM) + "".join(rows) + "LED2,1000,failed\n"
    assert read(read_lumens, text).values[1, 1] == 0
    text = "\n".join([*(results_above(*each) for each in READINGS[:3]), "LED2 1000 h\nfailed\n"])
    assert "tells of a failure" in read(read_study, text).warnings[0]


LATE = [0, 168, *range(500, 701, 10)]
SERIALS = np.arange(400, 701, 10)
LUMENS = np.linspace(100, 90, len(SERIALS))
LIKE_WAVELENGTHS = {
    "hours": (line("Hours", "A", "B") + lines(LATE, *[LUMENS[: len(LATE)]] * 2), (2, len(LATE))),
    "serial numbers": (line("No.", "0 h", "500 h") + lines(SERIALS, LUMENS, LUMENS), (31, 2)),
    "unheaded ones": (line("", "0 h", "500 h") + lines(SERIALS, LUMENS, LUMENS), (31, 2)),
    "across": (line("Hours", *SERIALS) + line(0, *LUMENS) + line(500, *LUMENS), (31, 2)),
    "a typical spectrum beside": (
        line("Unit", "0 h (lm)", "500 h (lm)", "", "nm", "Typical")
        + lines(
            [f"A{n}" for n in range(90)],
            *[np.linspace(90, 99, 90)] * 2,
            "",
            [*NM, *[""] * 9],
            [*FLAT[0], *[""] * 9],
        ),
        (90, 2),
    ),
}


@pytest.mark.parametrize("case", LIKE_WAVELENGTHS)
def test_a_table_of_flux_is_no_spectrum(read, case):
    text, shape = LIKE_WAVELENGTHS[case]
    flux = read(read_lumens, text)
    assert flux.shape == shape
    assert 90 <= flux.min() <= flux.max() <= 100


@pytest.mark.parametrize("note", ['"Measured at 25 °C, 20 mA"', "Current (mA),20\nVoltage (V),2.7"])
def test_the_current_of_the_measurement_is_no_stress(read, note):
    text = stacked(lambda u, h, x: f"{u} {h} h\n{note}\nnm,W/nm\n{lines(NM, x)}")
    assert set(read(read_study, f"Aging at 700 mA\n\n{text}").current.values) == {700}


def test_a_rooms_temperature_that_overrules_the_title_gets_a_warning(read):
    study = read(read_study, "Ts = 85 °C\n" + line("Temperature", *[25] * 4) + WIDE)
    assert "overrule the 85 °C" in study.warnings[0]


def test_a_sheet_may_list_the_stresses_of_the_others(tmp_path):
    sheets = {
        unit: [["nm", "0 h", "1000 h"], *np.c_[NM, own.T].tolist()]
        for unit, own in zip(UNITS, PLANTED, strict=True)
    }
    (tmp_path / "a.xlsx").write_bytes(
        xlsx(Samples=[["Sample", "Ts (°C)"], *CONDITIONS.items()], **sheets)
    )
    assert read_study(tmp_path / "a.xlsx").temperature.values.tolist() == [55, 85]


def test_a_control_is_found_behind_its_label(read):
    text = stacked(
        lambda u, h, x: f"Sample ID,{u.replace('LED2', 'REF1')}\nHours,{h}\n{lines(NM, x)}"
    )
    assert read(lambda path: read_study(path, control="REF*"), text).control.values.tolist() == [
        False,
        True,
    ]


def test_many_blocks_of_one_length(read):
    block = "LED{} 0 h\nnm,W/nm\n" + lines(NM[::4], FLAT[0, ::4])
    assert len(read(read_spectra, "".join(map(block.format, range(59))))) == 59


def test_each_row_may_have_its_own_row_of_wavelengths(read):
    pairs = (line("Name", *NM) + line(name, *x) for name, x in zip(NAMES, FLAT, strict=True))
    spectra = read(read_spectra, "".join(pairs))
    np.testing.assert_allclose(spectra, FLAT)
    assert spectra.spectrum.values.tolist() == NAMES
