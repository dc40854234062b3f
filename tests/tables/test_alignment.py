"""A study and a single export keep each value under its heading by the same rules."""

import numpy as np
import pandas as pd
import pytest

from exports.planted import COOL, NM, WARM, line, lines
from spdshift import InputError, as_spectra, read_lumens, read_spectra, read_study
from spdshift.core.errors import Gravity, gravity_of

DOWN = "nm,0h,500h\n" + lines(NM, COOL, WARM)
ACROSS = line("", *NM) + line("0h", *COOL) + line("500h", *WARM)
FLUX = "Unit,0 h,1000 h\nA,100,99.1\nB,100,98.7\nC,100,99.4\n"


def assert_planted(spectra):
    np.testing.assert_allclose(spectra.wavelength, NM)
    np.testing.assert_allclose(spectra.squeeze(), [COOL, WARM])


@pytest.mark.parametrize("reader", [read_spectra, read_study])
@pytest.mark.parametrize("delimiter", ",\t ")
def test_a_header_without_a_corner(read, reader, delimiter):
    assert_planted(read(reader, ACROSS.removeprefix(",").replace(",", delimiter)))


@pytest.mark.parametrize("reader", [read_spectra, read_study])
@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (ACROSS.replace("500h,", "500h,0.3,"), "line 3 has 1 more values"),
        (ACROSS.replace(".", ","), "line 2 has .* more values"),
        (f"name{ACROSS}".replace(f"500h,{WARM[0]}", "500h").replace(",", " "), "line 3 has"),
    ],
    ids=["a cell too many", "decimal commas", "a cell lost between blanks"],
)
def test_shifted_cells_are_refused(read, reader, text, cause):
    with pytest.raises(InputError, match=cause):
        read(reader, text)


def test_a_first_row_without_its_key_is_no_header(read):
    study = read(read_study, DOWN.replace("\n380,", "\n,"))
    np.testing.assert_allclose(study, [[COOL[1:], WARM[1:]]])
    assert "rows not used" in study.unused[0]


def test_a_footer_of_numbers_is_no_part_of_a_spectrum(read):
    assert_planted(read(read_spectra, f"{DOWN}2024,3,5\n"))
    study = read(read_study, f"{DOWN}2024,3,5\n")
    assert_planted(study)
    assert "the values at 2024 were left out" in study.warnings[0]


def test_a_result_that_only_an_upper_row_heads_is_no_shift(read):
    header = line("", *["Flux"] * len(NM), "CCT") + line("Hours", *NM)
    assert_planted(read(read_study, header + line(0, *COOL, 5000) + line(500, *WARM, 3000)))


@pytest.mark.parametrize(
    ("text", "place"),
    [(FLUX.replace("98.7", "98,7"), 3), ("unit,hours,flux\nA,0,100,2\nA,1000,99,1\n", 2)],
)
def test_flux_that_runs_past_the_header_gets_a_warning(read, text, place):
    (message,) = read(read_lumens, text).warnings
    assert f"line {place} has more values than there are headings" in message
    assert gravity_of(message) is Gravity.UNDERMINES


def test_a_whole_column_without_a_heading_is_only_unused(read):
    flux = read(read_lumens, FLUX.replace("\n", ",3000\n").replace(",3000", "", 1))
    assert (flux.warnings, len(flux.unused)) == ([], 1)


def test_commas_in_a_frames_numbers_are_refused():
    frame = pd.DataFrame({"wavelength": [440, 450, 460], "a": ["1,234", "2,345", "0,987"]})
    with pytest.raises(InputError, match="'1,234' is not a number"):
        as_spectra(frame)
