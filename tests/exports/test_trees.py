"""Spectra in JSON, and IES TM-33 in both its forms."""

import json

import pandas as pd
import pytest

from exports.planted import COOL, NM, WARM, assert_spectra, read
from spdshift import InputError

X, Y, Z = NM.astype(int).tolist(), COOL.tolist(), WARM.tolist()
POINTS = list(zip(X, Y, strict=True))
JOULES_PER_MICROMOLE = 119.62657 / NM
SHAPES = {
    "two lists": {"wavelength": X, "intensity": Y},
    "x and y": {"name": "a", "data": {"x": X, "y": Y}},
    "keys": {"spectrum": dict(POINTS)},
    "keys with units": {"cct": 4000} | {f"{nm}nm": value for nm, value in POINTS},
    "a key each": {"data_points": [{"spectrumPoints": [{nm: value} for nm, value in POINTS]}]},
    "records": [{"wavelength_nm": nm, "value": value} for nm, value in POINTS],
    "records of text": {"spd": [{"nm": str(nm), "power": str(value)} for nm, value in POINTS]},
    "pairs": POINTS,
    "rows": {"spd": [X, Y]},
    "start and step": {"startWavelength": 380, "wavelengthStep": 5, "values": Y},
    "start and end": {"range": {"start_nm": 380, "end_nm": 780}, "spd": Y, "cri": [80] * 15},
    "micrometers": {"lambda": (NM / 1000).tolist(), "E": Y},
    "with a dark": {"wavelengths": X, "dark": {"values": Z}, "pixel": list(range(81)), "spd": Y},
    "with an observer": {"nm": X, "spd": Y, "cie_xbar": Z, "SPD*V": Z},
    "wrapped lists": {"wavelength": {"unit": "nm", "data": X}, "E": {"unit": "W/nm", "data": Y}},
    "milliwatts": {"meta": {"unit": "mW/nm"}, "wl": X, "values": (COOL * 1000).tolist()},
    "unit in the key": {"wl": X, "flux_mW_per_nm": (COOL * 1000).tolist()},
    "photons": {"nm": X, "units": "µmol/s/nm", "v": (COOL / JOULES_PER_MICROMOLE).tolist()},
}
FRAME = pd.DataFrame({"wavelength": X, "cool": Y, "warm": Z})
LONG = FRAME.melt("wavelength", var_name="unit")
SEVERAL = {
    **{orient: FRAME.to_json(orient=orient) for orient in ("records", "columns", "table", "split")},
    **{
        f"{orient} by wavelength": FRAME.set_index("wavelength").to_json(orient=orient)
        for orient in ("index", "columns", "split")
    },
    "long": LONG.to_json(orient="records"),
    "lines": LONG.to_json(orient="records", lines=True),
    "one axis": json.dumps(
        {"nm": X, "spectra": [{"name": "cool", "values": Y}, {"name": "warm", "values": Z}]}
    ),
    "an axis each": json.dumps({"cool": {"nm": X, "values": Y}, "warm": {"nm": X, "values": Z}}),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_one_spectrum(save, shape):
    assert_spectra(read(save(json.dumps(SHAPES[shape], indent=1))), COOL)


@pytest.mark.parametrize("shape", SEVERAL)
def test_several_spectra(save, shape):
    spectra = read(save(SEVERAL[shape]))
    assert_spectra(spectra, COOL, WARM)
    assert spectra.spectrum.values.tolist() == ["cool", "warm"]


def test_remarks_around_json(save):
    text = json.dumps(SHAPES["two lists"])
    assert_spectra(read(save(f"// exported\n```json\n{text}\n```")), COOL)


def tm33_xml(*spectra, settings="", count=81):
    emitters = "".join(
        f"<Emitter><Quantity>1</Quantity><Description>lamp {at}</Description>"
        '<LuminousData><LuminousIntensity><IntData h="0" v="0">300</IntData></LuminousIntensity>'
        f"</LuminousData><SpectralData><EmitterSpectral>{settings}"
        f"<NumberWavelength>{count}</NumberWavelength>"
        + "".join(f'<PwrData w="{nm}">{value}</PwrData>' for nm, value in zip(X, own, strict=True))
        + "</EmitterSpectral></SpectralData></Emitter>"
        for at, own in enumerate(spectra)
    )
    return f"<IESTM33-22><Header><Description>a</Description></Header>{emitters}</IESTM33-22>"


def tm33_json(*spectra, **settings):
    emitters = [
        {
            "Description": f"lamp {at}",
            "SpectralData": {
                "EmitterSpectral": [settings | {"PwrDataArray": {"w": X, "PwrData": list(own)}}]
            },
        }
        for at, own in enumerate(spectra)
    ]
    return json.dumps({"FileType": "IESTM33-22", "Emitter": emitters})


@pytest.mark.parametrize("write", [tm33_xml, tm33_json])
def test_tm33_gives_each_emitter_in_watts(save, write):
    spectra = read(save(write(COOL, WARM)))
    assert_spectra(spectra, COOL, WARM)
    assert spectra.spectrum.values.tolist() == ["lamp 0", "lamp 1"]
    assert spectra.attrs["units"] == "W/nm"


def test_tm33_settings(save):
    photons = COOL / JOULES_PER_MICROMOLE
    assert_spectra(read(save(tm33_xml(photons, settings="<Quantum>true</Quantum>"))), COOL)
    assert_spectra(read(save(tm33_json(photons, Quantum=True))), COOL)
    assert_spectra(read(save(tm33_json(COOL * 4, Multiplier=0.25))), COOL)
    assert_spectra(read(save(tm33_xml(COOL, count=401))), COOL, warning="announces 401 points")
    for spectra in (
        tm33_json(COOL, Normalized=True),
        tm33_json(photons, Normalized=True, Quantum=1),
    ):
        assert_spectra(spectra := read(save(spectra)), COOL)
        assert spectra.attrs["relative"]
        assert "units" not in spectra.attrs


def test_tm33_by_direction(save):
    points = "".join(
        f'<IntData h="0" v="{angle}" w="{nm}">{value}</IntData>'
        for angle, own in ((0, Y), (45, Z))
        for nm, value in zip(X, own, strict=True)
    )
    angular = f"<AngularSpectral>{points}</AngularSpectral>"
    spectra = read(save(f"<IESTM33><SpectralData>{angular}</SpectralData></IESTM33>"))
    assert_spectra(spectra, COOL, WARM)
    assert spectra.attrs["units"] == "W/sr/nm"
    both = tm33_xml(COOL).replace("</SpectralData>", f"{angular}</SpectralData>")
    assert_spectra(read(save(both)), COOL, warning="left out the other spectra")


def test_other_xml(save):
    listed = f"<Wavelengths>{' '.join(map(str, X))}</Wavelengths><Y>{','.join(map(str, Y))}</Y>"
    points = "".join(f"<P><Nm>{nm}</Nm><Value>{value}</Value></P>" for nm, value in POINTS)
    for body in (listed, points):
        assert_spectra(read(save(f'<?xml version="1.0"?><Scan>{body}</Scan>')), COOL)


def test_what_is_left_out_or_at_odds_is_named(save):
    text = json.dumps({"nm": X, "cool": Y, "warm": Z[:-1]})
    assert_spectra(read(save(text)), COOL, warning="left out 'warm'")
    text = json.dumps({"x": 0.4501, "y": 0.4101, "nm": X, "cool": Y})
    assert_spectra(read(save(text)), COOL, warning="prints x, y")


REFUSED = {
    "reflectance": json.dumps({"wavelength": X, "reflectance": Y}),
    "absorbance": json.dumps({"settings": {"measurementMode": "Absorbance"}, "nm": X, "data": Y}),
    "transmittance": json.dumps({"transmittance": dict(POINTS)}),
    "'high' is not a number": json.dumps({"nm": X, "data": ["high", *Y[1:]]}),
    "without a spectrum": json.dumps({"start": 380, "end": 780, "step": 5, "values": Y[1:]}),
    "damaged JSON": json.dumps(SHAPES["two lists"])[:500],
    "damaged JSON .*recursion|limit": "[" * 100_000,
    "limit of 2,000,000": '{"a": [' + "1," * 2_000_000 + "1]}",
    "limit of 64 levels": '{"a":' * 100 + "1" + "}" * 100,
}


@pytest.mark.parametrize("cause", REFUSED)
def test_refused(save, cause):
    with pytest.raises(InputError, match=cause):
        read(save(REFUSED[cause]))
