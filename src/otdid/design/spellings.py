"""The accepted spellings of a date, or of a part of a year. Any other label is refused."""

import re
from calendar import monthrange
from contextlib import suppress
from datetime import datetime, timedelta
from typing import NamedTuple

YEAR = r"(?:1[5-9]|2[01])\d\d"
Y, N = r"(?P<year>\d{4})", r"(?P<number>\d\d?)"
ISO = rf"\d{{4}}-\d\d-\d\d.*|{YEAR}\d{{4}}"

# Each spelling, with what it names. The first that fits a label decides.
Spellings = list[tuple[str, str]]
SPELLINGS: Spellings = [
    (Y, "year"),  # 2019
    (f"{Y}[ _:-]?h{N}", "half-year"),  # 2019h2
    (f"h{N}[ _/-]?{Y}", "half-year"),  # h2 2019
    (f"{Y}[ _:-]?q{N}", "quarter"),  # 2019q4
    (f"q{N}[ _/-]?{Y}", "quarter"),  # q4 2019
    (f"{Y}[ _:-]?[m/-]{N}", "month"),  # 2019m12, 2019-12
    (f"m{N}[ _/-]?{Y}", "month"),  # m12 2019
    (f"{Y}[ _:-]?w{N}", "week"),  # 2019w05
    (f"w{N}[ _/-]?{Y}", "week"),  # w05 2019
    (ISO, "ISO date"),  # 2019-12-31, perhaps with a time; 20191231
]
# Any other label must have one of these formats, whatever sets its parts apart.
DAYS = ["%Y %m %d", "%d %b %Y", "%b %d %Y"]
DAY_OR_MONTH_FIRST = ["%d %m %Y", "%m %d %Y"]
MONTHS = ["%m %Y", "%b %Y", "%Y %b"]

MONTHS_IN = {"year": 12, "half-year": 6, "quarter": 3, "month": 1}
# From which hour a time may be another zone's midnight: in UTC, and with no zone.
EVE_FROM = {timedelta(0): 10, None: 21}


class Stamp(NamedTuple):
    """A date; or, if it is `whole`, the last day of a stretch such as 2019Q4, which is so many `months` long.

    It is `eve` if it may be the next day's midnight in a zone east of the one that it is written in.
    """

    day: datetime
    whole: bool = False
    months: int = 0
    eve: bool = False


class Spelt(NamedTuple):
    """A label, what it names, and its year and its number within that year."""

    text: str
    kind: str
    year: int
    number: int


def _shared(periods: list[str]) -> Spellings:
    """Spellings that only all the periods together explain: the season 2019/20, 20194 and 201912."""
    found = [re.fullmatch(rf"({YEAR})([/-]?)(\d\d?|{YEAR})", text) for text in periods]
    if not all(found):
        return []
    years, marks, parts = zip(*(match.groups() for match in found if match), strict=True)
    if all(marks) and all((int(part) - int(year)) % 100 == 1 for year, part in zip(years, parts, strict=True)):
        return [(rf"{Y}[/-]\d+", "year"), (ISO, "day in an unknown season")]

    numbers, digits, crosses_years = set(map(int, parts)), len(parts[0]), len(set(years)) > 1
    if any(marks) or not (digits == 2 or (crosses_years and max(numbers) <= 4)):
        return []
    pattern = rf"(?P<year>{YEAR})(?P<number>\d{{{digits}}})"
    if digits == 1 or (crosses_years and numbers == {1, 2, 3, 4}):
        return [(pattern, "quarter")]
    return [(pattern, "month" if max(numbers) <= 12 else "week")]


def _looked_up(text: str, spellings: Spellings) -> Spelt:
    for pattern, kind in spellings:
        match = re.fullmatch(pattern, text)
        if match:
            parts = match.groupdict()
            return Spelt(text, kind, int(parts.get("year", 0)), int(parts.get("number", 1)))
    return Spelt(text, "other date", 0, 0)


def spelt(periods: list[str], adoptions: list[str]) -> list[Spelt]:
    """The periods, and then the adoptions. Fiscal years count as years, unless a day would have to be put in one."""
    labels = periods + adoptions
    if all(text.startswith("fy") for text in periods) and not any(re.search(r"\d-\d+-\d", text) for text in adoptions):
        labels = [text.removeprefix("fy").strip() for text in labels]
    spellings = _shared(labels[: len(periods)]) + SPELLINGS
    return [_looked_up(text, spellings) for text in labels]


def _months_up_to(year: int, month: int, months: int) -> Stamp:
    return Stamp(datetime(year, month, monthrange(year, month)[1]), whole=True, months=months)


def _iso_date(text: str) -> Stamp:
    _, slash, last = text.upper().rpartition("/")  # pandas writes a week as its first and last day
    day = datetime.fromisoformat(last)
    eve = day.hour >= EVE_FROM.get(day.utcoffset(), 24) and not (day.minute % 15 or day.second)
    return Stamp(day.replace(tzinfo=None), whole=bool(slash), eve=eve)


def _other_date(text: str, order_of_digits: str) -> Stamp:
    without_time = re.sub(r"[ t]\d\d?:\d\d.*", "", text)
    parts = " ".join(re.findall(r"\d+|(?<![a-z])[a-z]{3}", without_time))  # three letters of a month's name
    for form in [order_of_digits, *DAYS, *MONTHS]:
        with suppress(ValueError):
            day = datetime.strptime(parts, form)
            return _months_up_to(day.year, day.month, 1) if form in MONTHS else Stamp(day)
    raise ValueError(text)


def stamp(label: Spelt, order_of_digits: str) -> Stamp:
    """The label's place on the calendar, or a ValueError. `order_of_digits` is one of `DAY_OR_MONTH_FIRST`."""
    if label.kind == "ISO date":
        return _iso_date(label.text)
    if label.kind == "other date":
        return _other_date(label.text, order_of_digits)
    if label.kind not in MONTHS_IN or label.year < 1000:
        raise ValueError(label.text)
    months = MONTHS_IN[label.kind]
    return _months_up_to(label.year, months * label.number, months)
