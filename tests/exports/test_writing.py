"""TM-27 out, and files that appear whole or not at all."""

import numpy as np
import pytest
import xarray as xr

from exports.planted import COOL, NM, WARM, read
from spdshift import InputError, write_tm27
from spdshift.color.observer import colour_science
from spdshift.report.atomic import atomic_path, write_atomically


def spectrum(values=COOL / 3, **attrs):
    return xr.DataArray(values, coords={"wavelength": NM}, attrs=attrs)


@pytest.mark.parametrize("units", ["W/nm", "W/m²/nm", "W/sr/nm", "W/sr/m²/nm", "counts", None])
def test_round_trip_is_exact(tmp_path, units):
    write_tm27(spectrum(**{"units": units} if units else {}), tmp_path / "a.spdx")
    back = read(tmp_path / "a.spdx")
    np.testing.assert_array_equal(back[0], COOL / 3)
    assert back.attrs.get("units") == units
    assert back.attrs.get("relative", False) == (units is None)


def test_colour_science_reads_it(tmp_path):
    spd = spectrum(units="W/nm", title="<a> & \x1b é").assign_coords(unit="L1", hours=6000.0)
    write_tm27(spd[::-1].expand_dims("lot"), tmp_path / "new" / "a.spdx")
    back = colour_science().SpectralDistribution_IESTM2714(str(tmp_path / "new" / "a.spdx")).read()
    np.testing.assert_array_equal(back.wavelengths, NM)
    np.testing.assert_allclose(back.values, COOL / 3, rtol=1e-12)
    assert back.spectral_quantity == "flux"
    assert back.header.description == r"<a> & \x1b é, unit L1, hours 6000"


@pytest.mark.parametrize(
    ("spd", "cause"),
    [
        (xr.concat([spectrum(), spectrum(WARM)], "unit"), r"one spectrum.*unit=0"),
        (spectrum(COOL * np.nan), "missing values"),
        (spectrum()[[0, 0, 1]], "none twice"),
        (COOL, "DataArray"),
    ],
)
def test_refusals_write_nothing(tmp_path, spd, cause):
    with pytest.raises(InputError, match=cause):
        write_tm27(spd, tmp_path / "a.spdx")
    assert list(tmp_path.iterdir()) == []


def test_failed_write_keeps_the_old_file(save):
    path = save("old")

    def fail():
        with atomic_path(path) as scratch:
            scratch.write_text("half")
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        fail()
    assert [file.read_text() for file in path.parent.iterdir()] == ["old"]


def test_replacing_keeps_permissions(save):
    path = save("old")
    path.chmod(0o600)
    mode = path.stat().st_mode
    write_atomically(path, "é\n")
    assert (path.read_bytes(), path.stat().st_mode) == ("é\n".encode(), mode)


def test_places_that_cannot_be_written(save, tmp_path):
    with pytest.raises(InputError, match="not a file"):
        write_atomically(tmp_path, "a")
    with pytest.raises(InputError, match="cannot be written"):
        write_atomically(save("a") / "b.txt", "a")
