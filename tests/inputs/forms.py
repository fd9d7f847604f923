"""Writes one table in a random combination of the forms in which people save data."""

import csv
import gzip
import io
from dataclasses import dataclass

import numpy as np
import openpyxl
import pandas as pd

NAMES = ["UNRATE", "S&P 500", "b/m", "Préstamos", "a, b", "x;y", 'the "core"', "Index", "CPI (€)"]
MISSING = ["", "NA", "NaN", ".", "#N/A", "n/a", "NULL", "..", "-"]
ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
EXCEL_EPOCH = pd.Timestamp("1899-12-30")

DAY_SPELLINGS = [
    lambda day: f"{day.month}/{day.day}/{day.year}",
    lambda day: f"{day:%m/%d/%y}",
    lambda day: f"{day:%d/%m/%Y}",
    lambda day: f"{day:%d.%m.%y}",
    lambda day: f"{day:%Y-%m-%d}",
    lambda day: f"{day:%Y-%m-%d} 00:00:00",
    lambda day: f"{day:%Y%m%d}",
    lambda day: f"{day:%d%b%Y}".lower(),
    lambda day: f"{day:%B %d, %Y}",
    lambda day: f"{day:%Y-%m}",
    lambda day: f"{day:%Y%m}",
    lambda day: f"{day.year}M{day.month}",
    lambda day: f"{day:%Y:%m}",
    lambda day: f"{day:%b-%y}",
    lambda day: f"{day:%b %Y}".upper(),
    lambda day: str((day - EXCEL_EPOCH).days),
]
OWN_SPELLINGS = {
    "M": [lambda day: f"{day.year + (day.month - 1) / 12:.3f}", lambda day: f"{day:%Y.%m}"],
    "Q": [
        lambda day: f"{day.year}Q{day.quarter}",
        lambda day: f"q{day.quarter} {day.year}",
        lambda day: f"{day.year}:{day.quarter}",
        lambda day: f"{day.year}{day.quarter}",
        lambda day: f"{day.year + (day.quarter - 1) / 4:g}",
    ],
    "Y": [lambda day: str(day.year)] * 4,
}


@dataclass
class Truth:
    periods: pd.PeriodIndex
    names: list[str]
    values: np.ndarray
    codes: dict[str, int]


def make_table(random):
    freq, length = random.choice("MQY"), random.randint(14, 45)
    end = pd.Period(year=random.randint(1980, 2020), month=random.randint(1, 12), freq="M")
    names = random.sample(NAMES, random.randint(1, 5))
    values = np.array([[_number(random) for _ in names] for _ in range(length)])
    values[length // 2] = 0.25  # so that the decimal mark can be known
    codes = {name: random.randint(1, 7) for name in names} if random.random() < 0.5 else {}
    return Truth(pd.period_range(end=end.asfreq(freq), periods=length), names, values, codes)


def _number(random):
    if random.random() < 0.1:
        return np.nan
    value = random.gauss(0, 1) * 10.0 ** random.randint(-6, 7)
    # Fifteen digits are all that a spreadsheet keeps.
    return float(f"{value:.{random.randint(1, 15)}g}")


def save(truth, random):
    """The bytes of a file that holds `truth`."""
    writer = random.choices([_text, _xlsx, _parquet, _stata], [12, 2, 1, 1])[0]
    content = writer(truth, random)
    return gzip.compress(content) if random.random() < 0.1 else content


def _days(truth, random):
    return truth.periods.to_timestamp(how=random.choice(["start", "end"])).normalize()


def _written_dates(truth, random):
    spell = random.choice(DAY_SPELLINGS + OWN_SPELLINGS[truth.periods.freqstr[0]])
    return [spell(day) for day in _days(truth, random)]


def _rows(truth, dates, cells, random):
    case = random.choice([str, str.upper, str.title])
    body = [[date, *row] for date, row in zip(dates, cells, strict=True)]
    rows = [[case(random.choice(["date", "sasdate", "observation_date"])), *truth.names]]
    if random.random() < 0.2:
        rows.append(["", *["Percent"] * len(truth.names)])
    if random.random() < 0.2:
        rows.append([case("factors"), *[1] * len(truth.names)])
    if truth.codes:
        rows.append([case(random.choice(["Transform:", "tcode"])), *truth.codes.values()])
    rows += body[:: random.choice([1, 1, -1])]
    if random.random() < 0.15:
        rows = [[*row[1:], row[0]] for row in rows]
    if random.random() < 0.25:
        rows = [[number or "", *row] for number, row in enumerate(rows)]
    return _with_comments(rows, random)


def _with_comments(rows, random):
    for _ in range(random.choice([0, 0, 2])):
        rows.insert(random.randint(0, len(rows)), random.choice([[], [""] * len(rows[0])]))
    titles = random.choice(
        [[], [], [["Macro data, 2021 vintage"], []], [["Exported", "2021-03-09"]]]
    )
    notes = random.choice([[], [], [[], ["Source: a central bank; revised in 2020."]]])
    return titles + rows + notes


def _text(truth, random):
    delimiter, decimal = random.choice(",;\t|"), random.choice("..,")
    thousands = random.choice(["", "", "," if decimal == "." else ".", "\xa0", "'"])
    marks, gap = {ord("."): decimal, ord(","): thousands}, random.choice(MISSING)
    cells = [
        [gap if np.isnan(value) else f"{value:,}".translate(marks) for value in row]
        for row in truth.values.tolist()
    ]
    rows = _rows(truth, _written_dates(truth, random), cells, random)
    padding, trailing = random.choice(["", "", " "]), random.choice([[], [], [""]])
    out = io.StringIO()
    csv.writer(
        out,
        delimiter=delimiter,
        lineterminator=random.choice(["\n", "\r\n", "\r"]),
        quoting=random.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    ).writerows([f"{padding}{cell}{padding}" for cell in row + trailing] for row in rows)
    return out.getvalue().encode(random.choice(ENCODINGS))


def _xlsx(truth, random):
    dates = random.choice([_written_dates(truth, random), _days(truth, random).to_pydatetime()])
    gap = random.choice([None, *MISSING])
    cells = [[gap if np.isnan(value) else value for value in row] for row in truth.values.tolist()]
    book = openpyxl.Workbook()
    book.active.append(["About this workbook"])
    sheet = book.create_sheet("Data")
    for row in _rows(truth, dates, cells, random):
        sheet.append(row)
    out = io.BytesIO()
    book.save(out)
    return out.getvalue()


def _parquet(truth, random):
    truth.codes = {}
    index = random.choice([truth.periods, _days(truth, random), _written_dates(truth, random)])
    frame = pd.DataFrame(truth.values, pd.Index(index, name="date"), truth.names)
    return random.choice([frame, frame.reset_index()]).to_parquet()


def _stata(truth, random):
    truth.codes, truth.names = {}, [f"series_{number}" for number in range(len(truth.names))]
    frame = pd.DataFrame(truth.values, columns=truth.names).assign(date=_days(truth, random))
    unit = random.choice(["td", f"t{truth.periods.freqstr[0].lower()}"])
    out = io.BytesIO()
    frame.to_stata(
        out,
        convert_dates={"date": unit},
        write_index=random.choice([True, False]),
        version=random.choice([114, 117, 118]),
    )
    return out.getvalue()


def damage(content, random):
    """A few bytes or lines lost, changed, added, repeated or swapped."""
    pieces = [b",", b";", b'"', b"\n", b":", b"- ", b"[", b"{", b"}", b"&a ", b"*a", b"\t", b"\0"]
    pieces += [b"\xff", b"0", b"-1", b"1e999", b".nan", b"null", b"true", b"9" * 30, b"[]", b"!x "]
    for _ in range(random.randint(1, 3)):
        at = random.randint(0, len(content))
        lines = content.split(b"\n")
        one, other = random.randrange(len(lines)), random.randrange(len(lines))
        action = random.randrange(7)
        if action == 0:
            content = content[:at] + content[at + random.choice([1, 5, 50, len(content)]) :]
        elif action == 1:
            content = content[:at] + random.randbytes(1) + content[at + 1 :]
        elif action in (2, 3):
            content = content[:at] + random.choice(pieces) + content[at:]
        elif action == 4:
            lines[one] = lines[one].rpartition(b" ")[0] + b" " + random.choice(pieces)
            content = b"\n".join(lines)
        else:
            lines[one], lines[other] = lines[other], lines[one if action == 5 else other]
            content = b"\n".join(lines)
    return content
