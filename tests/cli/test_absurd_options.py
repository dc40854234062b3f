"""Every numeric option of every command, so that a new one cannot go unchecked."""

import re
import typing
from pathlib import Path

import pytest

import spdshift
from spdshift.cli.commands import app

EXAMPLES = Path(__file__).parents[2] / "reference_spectra"
SOUND = {
    "demo": [],
    "predict": [EXAMPLES / "example_chromaticity.csv", "--in-situ", 70],
    "lumen": [EXAMPLES / "example_lumens.csv", "--in-situ", 70],
    "cutoff": [EXAMPLES / "example_lamps.csv", "--use-temperature", 25],
}
BESIDE = {
    ("lumen", "activation_energy"): ["--use-temperature", 25],
    ("lumen", "use_current"): ["--use-temperature", 25],
    ("lumen", "model_noise"): ["--models"],
}
OPTIONS = [
    (command.callback.__name__, name)
    for command in app.registered_commands
    for name, kind in typing.get_type_hints(command.callback).items()
    if re.search(r"\b(float|int)\b", str(kind))
]


@pytest.mark.parametrize(("command", "name"), OPTIONS)
def test_absurd_numbers_are_refused(run, command, name):
    words = [command, *SOUND.get(command, []), *BESIDE.get((command, name), [])]
    # Every reading is before an `until` of 1e15 h, which is sound.
    huge = [] if name == "until" else [10**15, "inf"]
    for value in [*huge, -(10**15), "nan"]:
        told = run(*words, f"--{name.replace('_', '-')}={value}", code=2).stderr
        assert "unexpected" not in told
        assert "No such option" not in told


@pytest.mark.parametrize("value", [1e15, -1.0, float("nan")])
@pytest.mark.parametrize("name", ["thermal_resistance", "voltage", "current"])
def test_a_junction_temperature_needs_sound_figures(name, value):
    sound = {"thermal_resistance": 10, "voltage": 3, "current": 500}
    with pytest.raises(spdshift.InputError, match=name.replace("_", " ")):
        spdshift.junction_temperature(85, **sound | {name: value})


@pytest.mark.parametrize("name", ["tolerance", "failed_percent", "horizon", "order"])
def test_vanishing_numbers_are_refused(name):
    with pytest.raises(spdshift.InputError, match="1e-300"):
        spdshift.cutoff_time(spdshift.read_lumens(SOUND["cutoff"][0]), **{name: 1e-300})
