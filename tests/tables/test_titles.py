"""Words over a table count only for what they say."""

import pytest

from spdshift import InputError, read_lumens
from spdshift.core.errors import collected_warnings

HEADER = "Unit,0 h,1000 h,2000 h\n"


def units(letter):
    return "".join(f"{letter}{n},100,99.{n},98.{n}\n" for n in range(1, 5))


@pytest.fixture
def read(tmp_path):
    def read(text, **hints):
        (tmp_path / "a.csv").write_text(text, "utf-8")
        with collected_warnings(quiet=True):
            return read_lumens(tmp_path / "a.csv", **hints)

    return read


def under(title):
    return f"Lumen maintenance (%)\n{HEADER}{units('A')}\n{title}\n{HEADER}{units('B')}"


def test_a_table_under_unknown_words_is_not_pooled_in_silence(read):
    text = under("Hatásfok")
    (message,) = read(text).warnings
    assert "line 10: the table under 'Hatásfok' was taken for more units" in message
    for role, count in (("ignore", 4), ("maintenance", 8)):
        flux = read(text, columns={"Hatásfok": role})
        assert (len(flux), flux.warnings) == (count, [])


@pytest.mark.parametrize("title", ["Board B", "Rack 2", "Lumen maintenance (%)", "(continued)"])
def test_a_name_or_the_same_quantity_needs_no_warning(read, title):
    flux = read(under(title))
    assert (len(flux), flux.warnings) == (8, [])


def test_the_current_of_the_photometry_in_a_header_is_not_the_tests(read):
    upper = "," + ",".join(["Photometric test drive current: 0.100 A"] * 3)
    flux = read(f"Lumen maintenance (%), 350 mA\n{upper}\n{HEADER}{units('A')}")
    assert flux.current.values.tolist() == [350] * 4


@pytest.mark.parametrize("aside", ["350 mA ± 3%", "RH < 65%", "relative humidity under 65"])
def test_a_percent_of_something_else_leaves_lumens_as_they_are(read, aside):
    flux = read(f'"Luminous flux, {aside}"\n{HEADER}A,114.5,113.9,113.3\nB,106.6,106,105.4\n')
    assert flux[0].values.tolist() == [114.5, 113.9, 113.3]


def test_of_two_columns_of_flux_neither_is_chosen_in_silence(read):
    text = "Unit,Hours,Flux,Aux lamp (lm)\nA,0,114,500\nA,1000,113,501\nA,2000,112,502\n"
    with pytest.raises(InputError, match=r"is repeated.*NAME=ignore"):
        read(text)
    assert read(text, columns={"Aux lamp (lm)": "ignore"}).values.tolist() == [[114, 113, 112]]


@pytest.mark.parametrize("note", ["The oven rose to 94 °C", "Note: the oven was once at 94 °C"])
def test_a_note_under_the_last_table_is_no_caption_for_all(read, note):
    summary = "Data set,Ts,Lumen maintenance at 2000 h\n1,55,98.25\n2,85,98.25\n\n"
    tests = (f"Lumen maintenance at {t} °C\n{HEADER}{units('A')}\n" for t in (55, 85))
    assert read(summary + "".join(tests) + note).temperature.values.tolist() == [55] * 4 + [85] * 4


@pytest.mark.parametrize("title", ["Projected lumen maintenance", "Color rendering index Ra"])
def test_a_table_of_something_else_is_left_out(read, title):
    assert read(under(title)).unit.values.tolist() == ["A1", "A2", "A3", "A4"]


@pytest.mark.parametrize("name", ["L70 limit", "LSL"])
def test_a_limit_under_the_units_is_no_unit(read, name):
    assert len(read(f"{HEADER}{units('A')}{name},70,70,70\n")) == 4


def test_a_column_that_asks_whether_a_unit_failed(read):
    flux = read("Unit,Hours,Flux,Failed\nA,0,114,no\nA,1000,113,no\nB,0,112,no\nB,1000,,yes\n")
    assert flux.values.tolist() == [[114, 113], [112, 0]]


def test_headers_in_camel_case(read):
    flux = read("SampleID,TestHours,LumFlux,CIEu\nA,0,114,0.26\nA,1000,113,0.261\n")
    assert flux.values.tolist() == [[114, 113]]


def test_a_printed_mean_of_lumens_is_not_compared_with_photons(read):
    summary = "Ts,Lumen maintenance at 2000 h\n55,96.9%\n\n"
    lumens = f"Luminous flux (lm) at 55 °C\n{HEADER}A1,200,197,193.8\nA2,200,197,193.8\n\n"
    assert (
        read(f"{summary}{lumens}Photon flux maintenance (%)\n{HEADER}{units('A')}").warnings == []
    )
