"""Tables printed in many ways come back cell for cell."""

import random

import pytest

from cells.pdf_writer import NEW_PAGE, RULES, Table, write_pdf
from spdshift.readers.cells.sheets import read_sheets


def trimmed(row):
    cells = [cell.replace("\n", " ") for cell in row]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def expected_rows(blocks):
    rows = []
    for block in blocks:
        if isinstance(block, Table):
            rows += [*map(trimmed, block.header + block.rows), []]
        elif isinstance(block, str):
            rows.append([block])
    return rows


def random_header(rng):
    hours = [0, *rng.choice([[], [168], [500]]), *range(1000, rng.choice([4001, 7001]), 1000)]
    form = rng.choice(["{} h", "{}hrs", "{}", "{:,} h", "{}\nhours", "{}小时"])
    times = [form.format(hour) for hour in hours]
    stub = rng.choice(["No.", "Sample No.", "LED #", "样品编号"])
    quantity = rng.choice(["Lumen Maintenance (%)", "Flux (lm)", "光通维持率"])
    return rng.choice(
        [
            [[stub, *times]],
            [["", *[quantity] * len(times)], [stub, *times]],
            [
                ["", "VF (V)", "Φ (lm)", *[quantity] * (len(times) - 1)],
                [stub, "0hr(Initial)", "0hr(Initial)", *times[1:]],
            ],
            [
                ["", "VF (V)", "Φ (lm)", *[quantity] * (len(times) - 1)],
                [stub, times[0], *times],
            ],
            [
                ["", *[time.replace("\n", " ") for time in times[:4] for _ in "uvf"]],
                [stub, *["u'", "v'", "Flux"] * 4],
            ],
        ]
    )


def random_table(rng):
    header = random_header(rng)
    name = rng.choice(["{}", "S{:03}", "LED {}"])
    blank = rng.choice(["", "", "-", "N/A"])
    count = len(header[-1]) - 1
    unread = rng.choice([None, None, rng.randrange(3, count)])
    rows = []
    for unit in range(1, rng.randint(6, 22)):
        values = [f"{rng.uniform(92, 103):.2f}" for _ in range(count)]
        if unit > 1 and rng.random() < 0.2:
            values[rng.randrange(count)] = blank
        if unit > 1 and rng.random() < 0.1:
            values[2:] = [blank] * (count - 2)
        if unread and len(header) == 1:
            values[unread] = blank
        rows.append([name.format(unit), *values])
    summary = [[label, *["1.25"] * count] for label in ("Average", "Std. dev.")]
    return Table(header, rows + (summary if not unread and rng.random() < 0.5 else []))


def random_report(seed):
    rng = random.Random(seed)
    blocks = []
    for number, temperature in enumerate((55, 85, 105)):
        blocks += [f"Data Set {number + 1}, {temperature}°C, 350mA", random_table(rng)]
        blocks += [NEW_PAGE] * (number < 2 and rng.random() < 0.3)
    align = rng.choice(["CENTER", "RIGHT", "LEFT"])
    return blocks, {
        "rules": rng.choice(RULES),
        "repeat_header": rng.random() < 0.5,
        "align": align,
        "header_align": rng.choice([align, "CENTER", "LEFT"]),
        "head": rng.choice(["", "Simulated Laboratory, report 0042"]),
        "foot": rng.choice(["", "Page {page} of 15", "- {page} -", "第 {page} 页 共 9 页"]),
        "watermark": rng.choice(["", "DRAFT 2026"]),
        "height": rng.choice([300, 420, 842]),
        "padding": rng.choice([3, 6, 12]),
    }


@pytest.mark.parametrize("seed", range(16))
def test_random_layouts_come_back_cell_for_cell(tmp_path, seed):
    blocks, options = random_report(seed)
    (sheet,) = read_sheets(write_pdf(tmp_path / "report.pdf", blocks, **options))
    rows = [row for row in sheet.rows if row != [options["head"]] or sheet.pages[-1] > 1]
    assert rows == expected_rows(blocks)
    assert not sheet.doubts
