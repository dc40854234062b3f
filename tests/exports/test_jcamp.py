"""JCAMP-DX: planted spectra come back from each of its forms, and its checks catch damage."""

import re
from itertools import groupby

import numpy as np
import pytest

from exports.planted import COOL, NM, WARM, assert_spectra, led, read
from spdshift import InputError

WHOLE = np.round((COOL - 0.002) * 1e4).astype(int)  # with negative values, and repeats
POSITIVE, NEGATIVE = "@ABCDEFGHI", "@abcdefghi"


def lettered(number, positive=POSITIVE, negative=NEGATIVE):
    digits = str(abs(number))
    return (negative if number < 0 else positive)[int(digits[0])] + digits[1:]


def difference(number):
    return lettered(number, "%JKLMNOPQR", "%jklmnopqr")


def with_repeats(tokens):
    runs = [(token, len(list(run))) for token, run in groupby(tokens)]
    return [token + (lettered(count, " STUVWXYZs") if count > 1 else "") for token, count in runs]


def table(form, values=WHOLE, x=NM, each=10):
    rows = []
    for at in range(0, len(values), each):
        own = values[at : at + each + ("DIF" in form)].tolist()
        tokens = {
            "AFFN": [f" {value}" for value in own],
            "exponents": [f", {value:.4E}" for value in own],
            "PAC": [f"{value:+}" for value in own],
            "SQZ": list(map(lettered, own)),
            "DIF": [lettered(own[0]), *map(difference, np.diff(own))],
        }[form.removesuffix("DUP")]
        rows.append(f"{x[at]:g}" + "".join(with_repeats(tokens) if "DUP" in form else tokens))
    return "##XYDATA= (X++(Y..Y))\n" + "\n".join(rows) + "\n"


def block(body, x=NM, **records):
    stated = {
        "TITLE": "white LED",
        "JCAMP-DX": "4.24 $$ a comment",
        "DATA TYPE": "UV/VIS SPECTRUM",
        "XUNITS": "NANOMETERS",
        "YUNITS": "mW/nm",
        "YFACTOR": "0.1",
        "FIRSTX": x[0],
        "LASTX": x[-1],
        "NPOINTS": len(x),
    } | records
    return "".join(f"##{label}= {value}\n" for label, value in stated.items()) + body + "##END=\n"


def pairs(values=COOL, x=NM, form="{:g}, {:.8g}", each=1, sep="; "):
    points = [form.format(*point) for point in zip(x, values * 1e4, strict=True)]
    rows = [sep.join(points[at : at + each]) for at in range(0, len(points), each)]
    return "##XYPOINTS= (XY..XY)\n" + "\n".join(rows) + "\n"


FORMS = ["AFFN", "exponents", "PAC", "SQZ", "SQZDUP", "DIF", "DIFDUP"]


@pytest.mark.parametrize("form", FORMS)
def test_each_packing_gives_the_spectrum(save, form):
    spectra = read(save(block(table(form))))
    assert_spectra(spectra, WHOLE / 1e4)
    assert (spectra.attrs["units"], spectra.spectrum.item()) == ("W/nm", "white LED")
    falling = block(table(form, WHOLE[::-1], NM[::-1] * 2), NM[::-1], XFACTOR=".5")
    assert_spectra(read(save(falling)), WHOLE / 1e4)


def test_a_line_packed_by_hand(save):
    """10, five rises of 1, 15 twice more, -3 and 0; then the check value."""
    body = "##XYDATA=(X++(Y..Y))\n700A0JW%Tj8L\n745@\n"
    nm = np.arange(700, 746, 5)
    spectra = read(save(block(body, nm, YFACTOR=1, YUNITS="W/nm")))
    assert_spectra(spectra, [10, 11, 12, 13, 14, 15, 15, 15, -3, 0], nm=nm)


def test_a_squeezed_five_is_no_exponent(save):
    nm = np.arange(700, 740, 5)
    body = "##XYDATA=(X++(Y..Y))\n700E1E2E3E4\n720E5E6E7E8\n"
    assert_spectra(read(save(block(body, nm))), np.arange(51, 59) / 1e4, nm=nm)


@pytest.mark.parametrize(
    "body",
    [
        pairs(),
        pairs(each=4),
        pairs(each=3, sep=" ", form="{:g},{:.8g}"),
        pairs(form="{:.2f}, {:.2f}").replace(".", ",").replace("XY,,XY", "XY..XY"),
        pairs().replace("XYPOINTS", "XYDATA"),
    ],
    ids=["one a line", "four a line", "spaces", "decimal commas", "as XYDATA"],
)
def test_pairs(save, body):
    assert_spectra(read(save(block(body))), COOL)


def test_pairs_of_whole_numbers_have_no_decimal_commas(save):
    body = pairs(WHOLE / 1e4, form="{:g},{:.0f}", each=4, sep=" ")
    assert_spectra(read(save(block(body))), WHOLE / 1e4)


def test_linked_blocks_without_dark_and_reference(save):
    blocks = [
        block(pairs(values), TITLE=title)
        for title, values in [
            ("cool", COOL),
            ("EXPORT: DARK SPECTRUM", COOL / 9),
            ("EXPORT: REFERENCE SPECTRUM", COOL * 2),
            ("warm", WARM),
        ]
    ]
    link = "##TITLE= test\n##DATA TYPE= LINK\n##BLOCKS= 4\n"
    spectra = read(save(link + "".join(blocks) + "##END=\n"))
    assert_spectra(spectra, COOL, WARM)
    assert spectra.spectrum.values.tolist() == ["cool", "warm"]
    assert_spectra(read(save(link + blocks[0])), COOL, warning="announces 4 blocks")


def test_other_axes(save):
    assert_spectra(read(save(block(pairs(x=NM / 1e3), XUNITS="MICROMETERS"))), COOL)
    wavenumber = np.linspace(26_000, 13_000, 131)
    nm = 1e7 / wavenumber
    per_wavenumber = led(nm) * nm / wavenumber  # the same power in each band
    for unit, values in (("mW/(1/cm)", per_wavenumber), ("mW/nm", led(nm))):
        text = block(pairs(values, wavenumber), wavenumber, XUNITS="1/CM", YUNITS=unit)
        spectra = read(save(text))
        assert_spectra(spectra, led(nm), nm=nm)
        assert spectra.attrs["units"] == "W/nm"


def test_a_missing_value_and_a_wrong_factor_are_reported(save):
    text = block(table("AFFN")).replace(f" {WHOLE[3]} ", " ? ", 1)
    assert "1 missing value" in read(save(text)).attrs["warnings"][0]
    text = block(table("AFFN"), FIRSTY=30)
    assert_spectra(read(save(text)), WHOLE / 1e4, warning="##FIRSTY is 30")


def ntuples(*pages, units="mW/nm", end="##END NTUPLES= UV/VIS SPECTRUM\n##END=\n"):
    return (
        "##TITLE= LED\n##JCAMP-DX= 5.01\n##DATA TYPE= UV/VIS SPECTRUM\n##NTUPLES= UV/VIS SPECTRUM\n"
        "##VAR_NAME= TIME, WAVELENGTH,\n  EMISSION, DARK\n##SYMBOL= T, X, Y, D\n"
        f"##VAR_DIM= 2, {len(NM)}, {len(NM)}, {len(NM)}\n##UNITS= HOURS, NANOMETERS, {units},\n"
        f"##FIRST= 0, {NM[0]}, 50, 1\n##LAST= 1, {NM[-1]}, 0, 1\n##FACTOR= 1, 1, 0.1, 1\n"
        + "".join(
            f"##PAGE= T={at}\n" + re.sub("XYDATA|XYPOINTS", "DATA TABLE", page, count=1)
            for at, page in enumerate(pages)
        )
        + end
    )


def test_each_page_of_ntuples_is_a_spectrum(save):
    own_factor = "##FACTOR= 1, 1, 0.2, 1\n" + pairs(WARM / 2)
    dark = pairs(COOL / 9).replace("XY..XY", "XD..XD")
    spectra = read(save(ntuples(own_factor, table("DIFDUP").replace("))", ")), XYDATA"), dark)))
    assert_spectra(spectra, WARM, WHOLE / 1e4)
    assert spectra.spectrum.values.tolist() == ["LED T=0", "LED T=1"]
    assert spectra.attrs["units"] == "W/nm"
    assert_spectra(read(save(ntuples(pairs().replace("(XY..XY)", "(xy..xy), PEAKS")))), COOL)


ROWS = table("DIF").splitlines(keepends=True)
REFUSED = {
    "line 13 starts at .* line before ends": block(
        "".join([*ROWS[:2], ROWS[2][:-1] + "1\n", *ROWS[3:]])
    ),
    "line 12 starts at x = 530": block(table("AFFN").replace("\n430 ", "\n530 ")),
    "81 points, but ##NPOINTS is 82": block(table("PAC"), NPOINTS=82),
    "##NPOINTS is 81": block(pairs())[:600],
    "not a number of JCAMP": block(table("AFFN").replace("\n430 ", "\n430 ! ")),
    "over the limit": block("##XYDATA=(X++(Y..Y))\n380A1s99999999999\n"),
    "YFACTOR=0": block(pairs(), YFACTOR=0),
    "absorbance": block(pairs(), YUNITS="A"),
    "transmittance": block(pairs(), YUNITS="Transmission (%)"),
    "RAMAN": block(pairs(), **{"DATA TYPE": "RAMAN SPECTRUM"}),
    "1/CM. is not that of visible": block(pairs(), XUNITS="1/CM"),
    "SECONDS": block(pairs(), XUNITS="SECONDS"),
    "per 1/cm or per nm": block(pairs(x=1e7 / NM), XUNITS="1/CM", YUNITS="ARBITRARY UNITS"),
    "before ##END": ntuples(pairs(), end=""),
    "80 points": ntuples(pairs(COOL[1:], NM[1:])),
    "this is reflectance": ntuples(pairs(), units="REFLECTANCE"),
    "one of the variables": ntuples(pairs().replace("XY..XY", "XYD..XYD")),
    "more entries": ntuples("##FACTOR= 1, 1, 0,1, 1\n" + pairs()),
    "a peak table is not": ntuples(pairs(x=NM + (NM > 600) * 40).replace(")", "), PEAKS")),
    "peak table": block(pairs().replace("XYPOINTS", "PEAK TABLE")),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_refused(save, cause):
    with pytest.raises(InputError, match=rf"export\.txt.*{cause}"):
        read(save(REFUSED[cause]))


def test_a_logarithm_of_the_absorptivity_is_no_light(save):
    text = re.sub(r"(##YUNITS=).*", r"\1Logarithm epsilon", block(pairs(each=4)))
    with pytest.raises(InputError, match="this is absorbance"):
        read(save(text))
