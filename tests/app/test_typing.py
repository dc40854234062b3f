"""Numbers as people type them, and commands as shells read them."""

import shlex
import tomllib

import pytest

from spdshift.app.choices import Choices, number_text
from spdshift.app.fields import Field, number_in, values_of
from spdshift.app.shells import command_lines
from spdshift.core.errors import InputError

HOURS = Field("at", "Hours", kind="numbers")


@pytest.mark.parametrize(
    ("text", "numbers"),
    [
        ("25,000", [25000]),
        ("0,007; 0.004", [0.007, 0.004]),
        ("70, 80", [70, 80]),
        ("-40;1e3;", [-40, 1000]),
        (" ", None),
    ],
)
def test_numbers_are_read_as_meant(text, numbers):
    assert HOURS.value_of(text) == numbers


@pytest.mark.parametrize("text", ["25.000", "25 000", "70,80", "85 °F", "nan", "inf", "1e999"])
def test_a_number_that_could_be_misread_is_refused(text):
    with pytest.raises(InputError, match="Hours: "):
        values_of([HOURS], {"at": text})


@pytest.mark.parametrize("value", [85.125, 0.125, 1050.0, -2.5])
def test_a_shown_number_reads_back(value):
    assert number_in(number_text(value)) == value


def test_one_line_serves_every_shell_where_it_can():
    words = Choices({"require": "B10>=1", "control": "REF*"}).arguments("-my lot.csv", "study")
    assert list(command_lines(words).values()) == [
        'spdshift predict "./-my lot.csv" "--control=REF*" --require "B10>=1" --out report'
    ]


def test_each_shell_gets_its_own_quotes_where_it_must():
    lines = command_lines(["spdshift", "$5 u'.csv"])
    assert lines["Command Prompt"] == 'spdshift "$5 u\'.csv"'
    assert lines["PowerShell"] == "spdshift '$5 u''.csv'"
    assert shlex.split(lines["Linux or macOS"]) == ["spdshift", "$5 u'.csv"]
    assert "Command Prompt" not in command_lines(["spdshift", "%TEMP%.csv"])


def test_the_reports_fields_come_back_from_their_file():
    product = 'A "B" \\ é 💡 \x7f\x01'
    config = Choices({"product": product, "signatures": "Tested by; Approved by"}).config
    assert tomllib.loads(config) == {
        "report": {"product": product, "signatures": ["Tested by", "Approved by"]}
    }
