"""Words over a table count only for what they say."""

import pytest

from spdshift import read_lumens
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
