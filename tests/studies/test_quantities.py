import pytest

from spdshift.readers.tables.quantities import current_in, hours_in, hours_in_each, temperature_in

HOURS = {
    "1,000hrs": 1000, "0hr(Initial)": 0, "Initial": 0, "0.1314 h": 0.1314, "1000 HRS": 1000,
    "LED03_1000h": 1000, "LED03.500h": 500, "LED 3 500h": 500, "U1,500h": 500, "1 000 h": 1000,
    "6kh": 6000, "1.5 khrs": 1500, "t=500": 500, "T0": 0, "t0.5h": 0.5, "0p5h": 0.5,
    "0,5 h": 0.5, "1.000 Std.": 1000, "1000小时": 1000, "7 days": 168, "day 2": 48, "30 min": 0.5,
    "hours_2000": 2000, "85C1000h": 1000, "Flux (1000 h)": 1000, "1000 (h)": 1000, "h500": 500,
    "10,000 hours": 10_000, "1000-hr": 1000, "lamp 3d 500h": 500, "LED1_hours_500": 500,
    "1000": None, "50 Hz": None, "lamp 3D": None, "0 h to 6000 h": None, "Hours": None, "": None,
}  # fmt: skip
TEMPERATURES = {
    "Ts=85°C": 85, "85C": 85, "85 degC": 85, "105℃": 105, "LED-85C": 85, "-40C": -40,
    "Data Set 1, 55°C, 350mA": 55, "Ta=83.1°C, Ts=85.2°C": 85.2, "185°F": 85, "Tc 105": 105,
    "55,5 °C": 55.5, "350mA85C": 85, "Temperature: 85": 85, "85ºC": 85, "T85C": 85,
    "Unit 3C": None, "3000K": None, "55C and 85C": None, "120 cd": None, "T100": None, "85": None,
}  # fmt: skip
CURRENTS = {
    "0.7 A": 700, "350mA": 350, "If=1A": 1000, "1,050 mA": 1050, "0,35A": 350, "85C_1A": 1000,
    "1.050 A": 1050, "1A": 1000, "85C350MA": 350,
    "Sample 1A": None, "2A_500h": None, "3 max": None, "350": None,
}  # fmt: skip


@pytest.mark.parametrize(
    ("parse", "cases"), [(hours_in, HOURS), (temperature_in, TEMPERATURES), (current_in, CURRENTS)]
)
def test_quantities_as_people_write_them(parse, cases):
    assert {text: parse(text) for text in cases} == cases


@pytest.mark.parametrize(
    ("labels", "hours"),
    [
        (["0 h", "504 h", "1.008 h"], [0, 504, 1008]),
        (["0.000 h", "1.000 h", "1.500 h"], [0, 1, 1.5]),
        (["0,000 h", "1,000 h"], [0, 1]),
        (["0 h", "1.125 h", "2.25 h"], [0, 1.125, 2.25]),
        (["unit", "Initial", "1,000 h"], [None, 0, 1000]),
    ],
)
def test_neighbors_tell_thousands_from_decimals(labels, hours):
    assert hours_in_each(labels) == hours


def test_terms_and_rare_spellings():
    assert [hours_in(text) for text in ("L70 (h)", "LM301H", "LED1000H")] == [None, None, 1000]
    assert (temperature_in("85⁰C"), current_in("If350")) == (85, 350)
