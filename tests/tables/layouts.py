"""A planted study, written down in a layout, a language and a file type drawn at random."""

import csv
from dataclasses import dataclass

import numpy as np
import openpyxl

from cells.pdf_writer import RULES, Table, write_pdf

WORDS = [
    "Sample|Hours|Case temperature (°C)|Drive current (mA)|Luminous flux (lm)|Average|{} h",
    "No.|Time (h)|Ts (°C)|If (mA)|Φv (lm)|Avg.|{}hrs",
    "DUT|Elapsed time|Temp|Current|Lumens|Mean|{:,} hours",
    "Prüfling|Betriebszeit (h)|Gehäusetemperatur|Strom (mA)|Lichtstrom|Mittelwert|{} Std.",
    "Échantillon|Durée (h)|Température (°C)|Courant (mA)|Flux lumineux|Moyenne|{} heures",
    "Muestra|Horas|Temperatura|Corriente (mA)|Flujo (lm)|Promedio|{} horas",
    "样品编号|老化时间|壳温|电流(mA)|光通量|平均值|{}小时",
    "試料番号|経過時間|ケース温度|電流(mA)|全光束|平均|{}時間",
    "샘플|시험시간|온도|전류(mA)|광속|평균|{}시간",
]
NAMES = [
    lambda n: str(n + 1),
    lambda n: chr(ord("A") + n),
    lambda n: f"R{n + 1}",
    lambda n: f"H{n + 1}",
    lambda n: f"T{n + 1}",
    lambda n: f"L{n + 66}",
    lambda n: f"SD{n + 1}",
    lambda n: f"LED {n + 1:02}",
    lambda n: f"Lamp {chr(ord('A') + n)}",
    lambda n: f"#{n + 1}",
    lambda n: str(24001 + 7 * n),
    lambda n: f"{n // 4 + 1}{'ABCD'[n % 4]}",
    lambda n: f"B{n // 5 + 1}-{n % 5 + 1}",
]
TITLES = [
    "Data Set {k}, {t}°C, {i}mA",
    "Ts = {t} °C, If = {i} mA",
    "Case Temperature {k}: {t} °C; drive current {i} mA",
    "Table {k} of 9: {t}C {i}mA",
    "{t} ℃ / {a} A",
]
NOISE = [
    "Page 7 of 15",
    "Report No. R2024-0113, issued 2024-03-02",
    "In-situ temperature 70 °C",
    "Rated current: 1000 mA",
    "Measured at 25 °C",
    "CCT: 3000 K",
    "LM-80 test report",
]
TIMES = [(0, 1000, 2000, 3000), (0, 500, 1000, 2000, 3000, 4000), (0, 168, 1008, 2016, 3024)]
NM = np.arange(380, 781, 20)


@dataclass
class Planted:
    names: list
    hours: tuple
    tests: list  # (°C, mA)
    values: dict  # quantity -> (test, unit, hours), or with a last axis of wavelengths


def plant(rng, *, spectra):
    count, hours = rng.choice([3, 6, 12, 25][: 2 if spectra else 4]), rng.choice(TIMES)
    tests = rng.sample([(55, 350), (85, 350), (105, 700), (85, 1000)], rng.randint(1, 2))
    random = np.random.default_rng(rng.getrandbits(32))
    age = random.uniform(1, 3, (len(tests), count, 1)) * np.array(hours) / 1e5
    flux = (random.normal(rng.choice([30, 115, 950]), 2, (*age.shape[:2], 1)) * (1 - age)).round(2)
    values = {"flux": flux}
    if spectra:
        light = np.exp(-(((NM - 450) / 30) ** 2)) + np.exp(-(((NM - 580) / 80) ** 2)) + 0.01
        values = {"spectrum": (flux[..., None] * light / 1e4).round(7)}
    elif rng.random() < 0.5:
        values |= {"u": (0.25 + age / 20).round(5), "v": (0.52 - age / 30).round(5)}
    else:
        values["delta_uv"] = (age / 15).round(5)
    if not spectra and rng.random() < 0.4:
        values["voltage"] = (2.9 + age).round(4)
    return Planted(list(map(rng.choice(NAMES), range(count))), hours, tests, values)


def tables_of(study, rng):
    """(titles, header rows, body rows) of each table."""
    unit, time, celsius, current, flux, mean, at = rng.choice(WORDS).split("|")
    shift = rng.choice(["Δu'v'", "Chromaticity shift", "du'v'"])
    heads = {"flux": flux, "u": "u'", "v": "v'", "delta_uv": shift, "voltage": "Vf (V)"}
    heads["spectrum"] = "Power (W/nm)"
    names, hours, title = study.names, study.hours, rng.choice(TITLES)
    worded = [at.format(h) for h in hours]
    times = rng.choice([worded, list(hours)])
    cells = [(n, p) for n in range(len(names)) for p in range(len(hours))]
    cells.sort(key=rng.choice([lambda c: c, lambda c: c[::-1]]))
    layouts = (
        ["long", "rows", "columns"]
        if "spectrum" in study.values
        else ["long", "across", "down", "items", "pairs", "times"]
    )
    layout, keyed, footed = rng.choice(layouts), rng.random() < 0.5, rng.random() < 0.5
    order = rng.random()
    tables = []
    for k, (t, i) in enumerate(study.tests):
        own = {heads[name]: table[k].tolist() for name, table in study.values.items()}
        titles = [title.format(k=k + 1, t=t, i=i, a=i / 1000)]
        if "spectrum" in study.values:
            light = own[heads["spectrum"]]
            if layout == "long":
                body = [
                    [names[n], hours[p], *x]
                    for n, p in cells
                    for x in zip(NM.tolist(), light[n][p], strict=True)
                ]
                tables.append((titles, [[unit, time, "Wavelength (nm)", *own]], body))
            elif layout == "rows":
                body = [[names[n], hours[p], *light[n][p]] for n, p in cells]
                tables.append((titles, [[unit, time, *NM.tolist()]], body))
            else:
                header = [
                    [unit, *(names[n] for n, _ in cells)],
                    ["nm", *(worded[p] for _, p in cells)],
                ]
                body = [
                    [nm, *(light[n][p][w] for n, p in cells)] for w, nm in enumerate(NM.tolist())
                ]
                tables.append((titles, header, body))
        elif layout == "long":
            rows = [[unit, time, *own, *[celsius, current] * keyed]]
            rows += [
                [names[n], hours[p], *(x[n][p] for x in own.values()), *[t, i] * keyed]
                for n, p in cells
            ]
            turn = int(order * len(rows[0]))
            rows = [row[turn:] + row[:turn] for row in rows]
            tables.append(([] if keyed else titles, rows[:1], rows[1:]))
        elif layout == "items":
            body = [[name, head, *x[n]] for n, name in enumerate(names) for head, x in own.items()]
            tables.append((titles, [[unit, "Parameter", *times]], body))
        elif layout == "pairs":
            header = [["", *(h for h in worded for _ in own)], [unit, *list(own) * len(hours)]]
            body = [
                [name, *(x[n][p] for p in range(len(hours)) for x in own.values())]
                for n, name in enumerate(names)
            ]
            tables.append((titles, header, body))
        elif layout == "times":
            for p, when in enumerate(worded):
                body = [[name, *(x[n][p] for x in own.values())] for n, name in enumerate(names)]
                tables.append(([*titles, when], [[unit, *own]], body))
        else:
            for head, x in own.items():
                rows = [[unit, *times], *([name, *row] for name, row in zip(names, x, strict=True))]
                rows += [[mean, *np.mean(x, axis=0).round(6).tolist()]] * footed
                if layout == "down":
                    rows = [list(row) for row in zip(*rows, strict=True)]
                    rows[0][0] = time
                tables.append(
                    ([*titles, head] if keyed else [f"{titles[0]} ({head})"], rows[:1], rows[1:])
                )
    return tables


def write(study, rng, folder, kind):
    tables = tables_of(study, rng)
    noise = rng.sample(NOISE, rng.randint(0, 2))
    path = folder / f"study.{kind}"
    if kind == "pdf":
        parts = [part for titles, *table in tables for part in (*titles, Table(*_texts(table)))]
        write_pdf(path, [*noise, *parts], rules=rng.choice(list(RULES)))
        return path
    gap = [[]] * rng.randint(0, 1)
    sheets = [[*([t] for t in titles), *header, *body, *gap] for titles, header, body in tables]
    sheets[0][:0] = [[line] for line in noise]
    if kind != "xlsx" or rng.random() < 0.5:
        sheets = [[row for sheet in sheets for row in sheet]]
    if kind == "xlsx":
        book = openpyxl.Workbook(write_only=True)
        for rows in sheets:
            sheet = book.create_sheet()
            for row in rows:
                sheet.append(row)
        book.save(path)
        return path
    delimiter = rng.choice(",;\t")
    rows = _texts(sheets, "," if delimiter == ";" else ".")[0]
    with path.open("w", newline="", encoding=rng.choice(["utf-8", "utf-8-sig", "utf-16"])) as file:
        csv.writer(file, delimiter=delimiter).writerows(rows)
    return path


def _texts(tables, mark="."):
    def text(cell):
        return (
            np.format_float_positional(cell, trim="0").replace(".", mark)
            if isinstance(cell, float)
            else str(cell)
        )

    return [[list(map(text, row)) for row in rows] for rows in tables]
