"""One clock for periods and adoption dates, from labels that admit one reading. A wrong order reverses every effect."""

import re
from calendar import monthrange
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import date, datetime, timedelta
from itertools import pairwise
from typing import NamedTuple

import numpy as np

BEFORE = r"0|false|no|before|baseline|earl(y|ier)|pre([ _-]?(treatment|period|test))?"
AFTER = r"1|true|yes|after|endline|later?|follow[ _-]?up|post([ _-]?(treatment|period|test))?"
COUNTED = r"(?:wave|round|period|time|visit|survey|phase|stage|session|year|yr|fy|week|day|[wrptvy])[ _]?"
YEAR = r"(?:1[5-9]|2[01])\d\d"
YEAR_FIRST = rf"{YEAR}(?:[1-4]|(?:0[1-9]|1[0-2])(?:[0-3]\d)?|[.,]\d+)?"  # 2019, 20194, 201912, 20191231, 2019.5
NEAR = 30  # numbers this close have one order, even if they are two-digit years or end in a year
PLAIN = 10_000  # larger numbers, such as seconds since 1970, are counted in their common step
MONTHS_IN = {"y": 12, "h": 6, "q": 3, "m": 1, "-": 1, "/": 1}
UNITS = {12: "years", 6: "half-years", 3: "quarters", 1: "months"}
# From which hour a time may be another zone's midnight: in UTC, and with no zone.
EVE_FROM = {timedelta(0): 10, None: 21}
DAYS, MONTHS = ["%Y %m %d", "%d %b %Y", "%b %d %Y"], ["%m %Y", "%b %Y", "%Y %b"]


class Unclear(Exception):
    """The labels admit more than one clock. The message, if there is one, says why."""


class Clock(NamedTuple):
    """Each period's time, and the time of the period in which each adoption falls, in `unit`s if they have a name."""

    times: np.ndarray
    starts: np.ndarray
    unit: str = ""


class Stamp(NamedTuple):
    """A date; or, if it is `whole`, the last day of a stretch such as 2019Q4, which is so many `months` long.

    It is `eve` if it may be the next day's midnight in a zone east of the one that it is written in.
    """

    day: datetime
    whole: bool = False
    months: int = 0
    eve: bool = False


def _by_words(periods: list[str], adoptions: list[str]) -> Clock:
    if not all(re.fullmatch(f"{BEFORE}|{AFTER}", text) for text in periods + adoptions):
        raise Unclear
    is_after = np.array([bool(re.fullmatch(AFTER, text)) for text in periods + adoptions], float)
    return Clock(is_after[: len(periods)], is_after[len(periods) :])


def _in_plain_order(early: str, late: str) -> bool:
    """Whether the smaller number is surely the earlier. 99 and 00, or 122019 and 012020, show how it may not be."""
    low, high = float(early), float(late)
    if all(re.fullmatch(YEAR_FIRST, text) for text in (early, late)) and int(low) < int(high):
        return len(str(int(low))) == len(str(int(high)))
    if low % 0.25 or high % 0.25:  # 11.19 may be a month and a year, and 2019.10 comes after 2019.9
        return False
    return high - low <= NEAR or low < 0 or (low == 0 and high > 99)


def _may_be_dates(numbers: np.ndarray) -> bool:
    """Whether sorted whole numbers look like 98, 99, 00; or like months with two-digit years, as 1219 and 9912."""
    first, last = np.divmod(numbers, 100)
    if numbers[-1] < 100:
        return bool(((numbers < 30) | (numbers >= 50)).all() and 100 - np.ptp(numbers) <= 25)
    return bool((first.min() >= 1 and first.max() <= 12 and 0 < np.ptp(last) <= NEAR) or set(last) <= set(range(1, 13)))


def _by_number(periods: list[str], adoptions: list[str]) -> Clock:
    """Numbers, perhaps all after one word such as "wave"."""
    found = [re.fullmatch(rf"({COUNTED})?((?(1)|-?)\d+(?:[.,]\d+)?)", text) for text in periods + adoptions]
    words = [(match[1] or "").strip(" _") for match in found if match]
    if len(words) < len(found) or len(set(words[: len(periods)])) > 1 or not set(words) <= {words[0], ""}:
        raise Unclear
    written = [match[2].replace(",", ".") for match in found if match]
    times, starts = np.split(np.array(written, float), [len(periods)])

    ordered, gaps = np.sort(times), np.diff(np.sort(times))
    is_whole = not (times % 1).any()
    is_regular = len(times) > 2 and np.ptp(gaps.round(6)) < 0.02 * gaps.min()
    is_uneven_count = len(times) > 2 and is_whole and ordered[-1] < PLAIN and not _may_be_dates(ordered)
    is_plain = all(_in_plain_order(*pair) for pair in pairwise(sorted(written[: len(periods)], key=float)))
    if not gaps.all() or not (is_regular or is_uneven_count or is_plain):
        raise Unclear

    step = np.ptp(times) / round(np.ptp(times) / gaps.min())  # of fractions, which may have been rounded
    if is_whole:
        step = np.gcd.reduce(gaps.astype(int)) if ordered[-1] >= PLAIN else 1
    steps = np.round((times - ordered[0]) / step)
    steps_to_start = np.floor((starts - ordered[0]) / step + (0 if is_whole else 0.02))
    length = 1 if is_whole else step
    return Clock(steps * length, steps_to_start * length)


def _spelt_out(periods: list[str], adoptions: list[str]) -> tuple[list[str], list[str]]:
    """Without the abbreviations that only all the periods together explain: 201912, 20194, or the season 2019/20."""
    labels, rewrites = periods + adoptions, {rf"^({YEAR})(\d\d)(\d\d)$": r"\1-\2-\3"}
    if all(text.startswith("fy") for text in periods) and not any(re.search(r"\d-\d+-\d", text) for text in adoptions):
        labels = [text.removeprefix("fy").strip() for text in labels]
    found = [re.fullmatch(rf"({YEAR})([/-]?)(\d\d?|{YEAR})", text) for text in labels[: len(periods)]]
    if all(found):
        years, marks, parts = zip(*(match.groups() for match in found if match), strict=True)
        numbers, crosses_years = set(map(int, parts)), len(set(years)) > 1
        if all(marks) and all((int(part) - int(year)) % 100 == 1 for year, part in zip(years, parts, strict=True)):
            rewrites = {r"^(\d{4})[/-]\d+$": r"\1", r"^\d{4}-\d\d-\d\d.*": "no season"}
        elif not any(marks) and (len(parts[0]) == 2 or (crosses_years and max(numbers) <= 4)):
            are_quarters = len(parts[0]) == 1 or (crosses_years and numbers == {1, 2, 3, 4})
            kind = "q" if are_quarters else "m" if max(numbers) <= 12 else "w"
            rewrites[rf"^({YEAR})(\d{{{len(parts[0])}}})$"] = rf"\1{kind}\2"
    rewrites[r"^([qmhw]\d\d?)[ _/-]?(\d{4})$"] = r"\2\1"
    for pattern, replacement in rewrites.items():
        labels = [re.sub(pattern, replacement, text) for text in labels]
    return labels[: len(periods)], labels[len(periods) :]


def _by_week(periods: list[str], adoptions: list[str]) -> Clock:
    """2019w05. A year has 52 weeks, as in Stata, unless a week 53 shows that they are ISO's."""
    found = [re.fullmatch(r"(\d{4})[ _:-]?w(\d\d?)", text) for own in _spelt_out(periods, adoptions) for text in own]
    if not all(found):
        raise Unclear
    weeks = [(int(match[1]), int(match[2])) for match in found if match]
    counts = [52 * year + week for year, week in weeks]
    if max(week for _, week in weeks) > 52:
        counts = [date.fromisocalendar(year, 1, 1).toordinal() // 7 + week for year, week in weeks]
    times, starts = np.split(np.array(counts, float), [len(periods)])
    return Clock(times, starts, "weeks")


def _months_up_to(year: int, month: int, months: int) -> Stamp:
    return Stamp(datetime(year, month, monthrange(year, month)[1]), whole=True, months=months)


def _stamp(text: str, order_of_digits: str) -> Stamp:
    """Raises ValueError for what is no date."""
    if match := re.fullmatch(r"([1-9]\d{3})(?:[ _:-]?([qmh/-])(\d\d?))?", text):
        months = MONTHS_IN[match[2] or "y"]
        return _months_up_to(int(match[1]), months * int(match[3] or 1), months)
    if re.match(r"\d{4}-\d\d-\d\d", text):
        _, slash, last = text.upper().rpartition("/")  # pandas writes a week as its first and last day
        day = datetime.fromisoformat(last)
        eve = day.hour >= EVE_FROM.get(day.utcoffset(), 24) and not (day.minute % 15 or day.second)
        return Stamp(day.replace(tzinfo=None), whole=bool(slash), eve=eve)
    words = " ".join(re.findall(r"\d+|(?<![a-z])[a-z]{3}", re.sub(r"[ t]\d\d?:\d\d.*", "", text)))
    for form in [order_of_digits, *DAYS, *MONTHS]:
        with suppress(ValueError):
            day = datetime.strptime(words, form)
            return _months_up_to(day.year, day.month, 1) if form in MONTHS else Stamp(day)
    raise ValueError(text)


def _placed(ticks: np.ndarray, adopted: np.ndarray, length: int, *, opens: bool, closes: bool) -> np.ndarray:
    """The period of each adoption, where a period is `length` ticks and its stamp is one of the `ticks`.

    That is the calendar's period, or the next one if the stamps close their periods, as a fiscal year's end does.
    Where a stamp may or may not be older than the adoption's period, it is NaN.
    """
    periods, within = np.divmod(adopted, length)
    stamps = dict(zip(ticks // length, ticks % length, strict=True))
    stamp = np.array([stamps.get(period, ticks[0] % length) for period in periods])
    if closes:
        return periods + (within > stamp)
    is_unclear = within < stamp if opens else within > stamp
    matters = (adopted > ticks.min() - length) & (adopted < ticks.max() + length)
    return np.where(is_unclear & matters, np.nan, periods)


def _months_in_a_period(periods: list[Stamp], months: np.ndarray) -> int:
    """The longest usual period that the stamps keep to; 0 if two share a month."""
    gaps = np.diff(np.sort(months))
    if gaps.min() >= 9 and len(set(months // 12)) == len(months):  # a yearly survey's dates wander
        return 12
    stated = {stamp.months for stamp in periods}
    lengths = [length for length in (6, 3) if not (gaps % length).any() and stated <= {0, length}]
    return max(lengths, default=1) if gaps.all() else 0


def _on_the_calendar(periods: list[Stamp], adoptions: list[Stamp]) -> Clock:
    days = [stamp.day for stamp in periods + adoptions]
    count, closes = len(periods), all(stamp.whole for stamp in periods)
    months = np.array([12 * day.year + day.month - 1 for day in days])
    ticks = np.array([day.toordinal() - 1 for day in days])  # a multiple of 7 on Mondays
    into_year = np.array([day.timetuple().tm_yday - 1 for day in days])
    opens = not (ticks[:count] % 7).any()

    if months_long := _months_in_a_period(periods, months[:count]):
        ticks, length, unit = months, months_long, UNITS[months_long]
        opens = all(day.day == 1 for day in days[:count])
        closes |= all(day.day == monthrange(day.year, day.month)[1] for day in days[:count])
    elif len(set(ticks[:count])) < count:
        ticks = np.array([round((day - min(days[:count])).total_seconds()) for day in days])
        length, unit, opens = max(1, int(np.gcd.reduce(ticks[:count]))), "", True
    elif len(set(ticks[:count] % 7)) == 1:
        length, unit = 7, "weeks"
    elif not (into_year[:count] % 7).any():  # Stata's weeks begin anew each year, and the 52nd is longer
        ticks, length, unit, opens = 364 * (months // 12) + into_year.clip(max=363), 7, "weeks", True
    else:
        length, unit = 1, "days"

    starts = _placed(ticks[:count], ticks[count:], length, opens=opens, closes=closes).astype(float)
    for k, stamp in enumerate(adoptions):
        overlaps = months[:count].min() <= months[count + k] < months[:count].max() + stamp.months
        if stamp.months and stamp.months == months_long:
            starts[k] = ticks[count + k] // length
        elif stamp.months > months_long and overlaps:
            raise Unclear(f"An adoption in {UNITS[stamp.months]} does not say in which of the {unit} it falls.")
    if np.isnan(starts).any():
        day = adoptions[np.isnan(starts).argmax()].day
        raise Unclear(f"The periods' dates do not show where each begins, and so in which one {day:%Y-%m-%d} falls.")
    return Clock((ticks[:count] // length).astype(float), starts, unit)


def _at_local_midnight(stamps: list[Stamp]) -> list[Stamp]:
    """Unchanged, unless all may be midnights. London's are so in UTC in winter, and an hour earlier in summer."""
    if not all(stamp.eve or not stamp.day.hour for stamp in stamps):
        return stamps
    return [Stamp(own.day.replace(hour=0, minute=0) + timedelta(days=1)) if own.eve else own for own in stamps]


def _in_any_zone(periods: list[Stamp], adoptions: list[Stamp]) -> Clock:
    """Databases export local midnight in UTC, which can be on the day before. Both days must give the same answer."""
    local = _at_local_midnight(periods), _at_local_midnight(adoptions)
    if local == (periods, adoptions) or len({stamp.day for stamp in local[0]}) < len(periods):
        return _on_the_calendar(periods, adoptions)
    with suppress(Unclear):
        found, other = _on_the_calendar(periods, adoptions), _on_the_calendar(*local)
        if np.array_equal(*(np.append(each.times, each.starts) - each.times[0] for each in (found, other))):
            return found
    if not adoptions:
        return _on_the_calendar(*local)
    raise Unclear(
        "Their times may be midnight in another time zone, which would put an adoption into another period. Convert "
        "them to local dates."
    )


def _may_be_months(periods: Sequence[str]) -> bool:
    """Whether 1911, 1912, 2001 and the like run on from one year's end, or evenly, if they are read as months."""
    if len(periods) < 3 or not all(re.fullmatch(r"\d\d(0[1-9]|1[0-2])", text) for text in periods):
        return False
    years, months = np.divmod(np.sort(np.array(periods, int)), 100)
    gaps, turns_year = np.diff(12 * years + months), np.diff(years) > 0
    return bool(turns_year.any() and not np.ptp(gaps)) or 1 in gaps[turns_year]


def _by_date(periods: list[str], adoptions: list[str]) -> Clock:
    """Dates and parts of years. If day and month can be read either way, both ways must give one order."""
    readings, labels = [], _spelt_out(periods, adoptions)
    for order_of_digits in ("%d %m %Y", "%m %d %Y"):
        with suppress(ValueError):
            readings.append([[_stamp(text, order_of_digits) for text in own] for own in labels])
    if not readings or len({stamp.months for stamp in readings[0][0]}) > 1:
        raise Unclear
    orders = {tuple(np.argsort([stamp.day for own in each for stamp in own], kind="stable")) for each in readings}  # type: ignore[arg-type]
    if len(orders) > 1:
        raise Unclear("Day and month could be read either way.")
    return min((_in_any_zone(*each) for each in readings), key=lambda found: np.ptp(found.times))


def clock(periods: Sequence[str], adoptions: Sequence[str] = ()) -> Clock:
    """From two or more periods' lower-case labels, and the adoption dates'. Raises `Unclear`."""
    if _may_be_months(periods):
        raise Unclear("They may be years, or months with two-digit years, as 1912 is for December 2019.")
    forms: list[Callable[[list[str], list[str]], Clock]] = [_by_words, _by_week, _by_date, _by_number]
    if all(re.fullmatch(r"-?\d{1,4}(\.\d+)?", text) and not re.fullmatch(rf"\d\d?\.{YEAR}", text) for text in periods):
        forms.insert(1, forms.pop())  # small numbers are their own clock
    causes: list[str] = []
    for form in forms:
        try:
            found = form(list(periods), list(adoptions))
        except Unclear as unclear:
            causes += unclear.args
            continue
        if len(set(found.times)) == len(periods):
            return found
    raise Unclear(*causes[:1])


def ranks(texts: list[str]) -> list[int] | None:
    """Each lower-case label's place in time, from 0; or None if the labels do not settle it."""
    try:
        return clock(texts).times.argsort(kind="stable").argsort(kind="stable").tolist()
    except Unclear:
        return None
