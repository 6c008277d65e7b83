"""One clock for periods and adoption dates, from labels that admit one reading. A wrong order reverses every effect."""

import re
from calendar import monthrange
from collections.abc import Sequence
from contextlib import suppress
from datetime import date, timedelta
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from otdid.design import spellings
from otdid.design.spellings import YEAR, Stamp

BEFORE = r"0|false|no|before|baseline|earl(y|ier)|pre([ _-]?(treatment|period|test))?"
AFTER = r"1|true|yes|after|endline|later?|follow[ _-]?up|post([ _-]?(treatment|period|test))?"
COUNTED = r"(?:wave|round|period|time|visit|survey|phase|stage|session|year|yr|fy|week|day|[wrptvy])[ _]?"
YEAR_FIRST = rf"{YEAR}(?:[1-4]|(?:0[1-9]|1[0-2])(?:[0-3]\d)?|[.,]\d+)?"  # 2019, 20194, 201912, 20191231, 2019.5
SCHOOL_YEAR = r"(?:[afs]y ?)?(?:1[5-9]|2[01])??(\d\d)[/-]?(\d\d)"  # 9900, 99/00, 199900
NEAR = 30  # numbers this close have one order, even if they are two-digit years or end in a year
PLAIN = 10_000  # larger numbers, such as seconds since 1970, are counted in their common step
UNITS = {12: "years", 6: "half-years", 3: "quarters", 1: "months"}


class Unclear(Exception):
    """The labels admit more than one clock. The message, if there is one, says why."""


class Clock(NamedTuple):
    """Each period's time, and the time of the period in which each adoption falls, in `unit`s if they have a name."""

    times: np.ndarray
    starts: np.ndarray
    unit: str = ""


class Scale(NamedTuple):
    """Each stamp as a count of `ticks`, the periods' first. A period, or `unit`, is `length` ticks long.

    The periods' stamps may be known to be their first days (`opens`) or their last (`closes`).
    """

    ticks: np.ndarray
    length: int
    unit: str
    opens: bool
    closes: bool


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


def _numbers_in(periods: list[str], adoptions: list[str]) -> list[str]:
    """Each label's number. It may follow a word such as "wave", which must be the same for all."""
    words, numbers = [], []
    for text in periods + adoptions:
        match = re.fullmatch(rf"({COUNTED})?((?(1)|-?)\d+(?:[.,]\d+)?)", text)  # after a word, no minus sign
        if not match:
            raise Unclear
        words.append((match[1] or "").strip(" _"))
        numbers.append(match[2].replace(",", "."))
    if len(set(words[: len(periods)])) > 1 or not set(words) <= {words[0], ""}:
        raise Unclear
    return numbers


def _order_is_certain(periods: list[str]) -> bool:
    """Whether numbers run as time does: in even steps, as a plain count, or each surely before the next."""
    written = sorted(periods, key=float)
    times = np.array(written, float)
    gaps = np.diff(times)
    if not gaps.all():
        return False
    is_regular = np.ptp(gaps.round(6)) < 0.02 * gaps.min()
    is_count = not (times % 1).any() and times[-1] < PLAIN and not _may_be_dates(times)
    if len(times) > 2 and (is_regular or is_count):
        return True
    return all(_in_plain_order(early, late) for early, late in pairwise(written))


def _by_number(periods: list[str], adoptions: list[str]) -> Clock:
    written = _numbers_in(periods, adoptions)
    if not _order_is_certain(written[: len(periods)]):
        raise Unclear
    times, starts = np.split(np.array(written, float), [len(periods)])
    first, gaps = times.min(), np.diff(np.sort(times))
    if (times % 1).any():  # fractions may have been rounded
        step = np.ptp(times) / round(np.ptp(times) / gaps.min())
        return Clock(np.round((times - first) / step) * step, np.floor((starts - first) / step + 0.02) * step)
    step = np.gcd.reduce(gaps.astype(int)) if times.max() >= PLAIN else 1
    return Clock(np.round((times - first) / step), np.floor((starts - first) / step))


def _by_week(periods: list[str], adoptions: list[str]) -> Clock:
    """A year has 52 weeks, as in Stata, unless a week 53 shows that they are ISO's."""
    weeks = spellings.spelt(periods, adoptions)
    if any(week.kind != "week" for week in weeks):
        raise Unclear
    if max(week.number for week in weeks) > 52:
        counts = [date.fromisocalendar(week.year, 1, 1).toordinal() // 7 + week.number for week in weeks]
    else:
        counts = [52 * week.year + week.number for week in weeks]
    times, starts = np.split(np.array(counts, float), [len(periods)])
    return Clock(times, starts, "weeks")


def _placed(scale: Scale, count: int) -> np.ndarray:
    """The period of each adoption, where the first `count` ticks are the periods' and the rest are the adoptions'.

    That is the calendar's period, or the next one if the stamps close their periods, as a fiscal year's end does.
    Where a stamp may or may not be older than the adoption's period, it is NaN.
    """
    ticks, adopted, length = scale.ticks[:count], scale.ticks[count:], scale.length
    periods, within = np.divmod(adopted, length)
    stamps = dict(zip(ticks // length, ticks % length, strict=True))
    stamp = np.array([stamps.get(period, ticks[0] % length) for period in periods])
    if scale.closes:
        return (periods + (within > stamp)).astype(float)
    is_unclear = within < stamp if scale.opens else within > stamp
    matters = (adopted > ticks.min() - length) & (adopted < ticks.max() + length)
    return np.where(is_unclear & matters, np.nan, periods)


def _months(stamps: list[Stamp]) -> np.ndarray:
    return np.array([12 * stamp.day.year + stamp.day.month - 1 for stamp in stamps])


def _months_in_a_period(periods: list[Stamp]) -> int:
    """The longest usual period that the stamps keep to; 0 if two share a month."""
    months = _months(periods)
    gaps = np.diff(np.sort(months))
    if gaps.min() >= 9 and len(set(months // 12)) == len(months):  # a yearly survey's dates wander
        return 12
    stated = {stamp.months for stamp in periods}
    lengths = [length for length in (6, 3) if not (gaps % length).any() and stated <= {0, length}]
    return max(lengths, default=1) if gaps.all() else 0


def _in_months(periods: list[Stamp], adoptions: list[Stamp], length: int) -> Scale:
    days = [stamp.day for stamp in periods]
    opens = all(day.day == 1 for day in days)
    end_months = all(day.day == monthrange(day.year, day.month)[1] for day in days)
    closes = end_months or all(stamp.whole for stamp in periods)
    return Scale(_months(periods + adoptions), length, UNITS[length], opens, closes)


def _in_less_than_months(periods: list[Stamp], adoptions: list[Stamp]) -> Scale:
    """Weeks or days; or, if two periods share a day, their common step in seconds."""
    days = [stamp.day for stamp in periods + adoptions]
    count, closes = len(periods), all(stamp.whole for stamp in periods)
    ticks = np.array([day.toordinal() - 1 for day in days])  # a multiple of 7 on Mondays
    if len(set(ticks[:count])) < count:
        first = min(days[:count])
        seconds = np.array([round((day - first).total_seconds()) for day in days])
        return Scale(seconds, max(1, int(np.gcd.reduce(seconds[:count]))), "", True, closes)
    weekdays = set(ticks[:count] % 7)
    if len(weekdays) == 1:
        return Scale(ticks, 7, "weeks", weekdays == {0}, closes)
    into_year = np.array([day.timetuple().tm_yday - 1 for day in days])
    if not (into_year[:count] % 7).any():  # Stata's weeks begin anew each year, and the 52nd is longer
        years = np.array([day.year for day in days])
        return Scale(364 * years + into_year.clip(max=363), 7, "weeks", True, closes)
    return Scale(ticks, 1, "days", False, closes)


def _on_the_calendar(periods: list[Stamp], adoptions: list[Stamp]) -> Clock:
    months_long = _months_in_a_period(periods)
    scale = _in_months(periods, adoptions, months_long) if months_long else _in_less_than_months(periods, adoptions)
    starts, months = _placed(scale, len(periods)), _months(periods)
    for k, (stamp, month) in enumerate(zip(adoptions, _months(adoptions), strict=True)):
        if stamp.months and stamp.months == months_long:
            starts[k] = month // months_long
        elif stamp.months > months_long and months.min() <= month < months.max() + stamp.months:
            raise Unclear(f"An adoption in {UNITS[stamp.months]} does not say in which of the {scale.unit} it falls.")
    if np.isnan(starts).any():
        day = adoptions[np.isnan(starts).argmax()].day
        raise Unclear(f"The periods' dates do not show where each begins, and so in which one {day:%Y-%m-%d} falls.")
    return Clock((scale.ticks[: len(periods)] // scale.length).astype(float), starts, scale.unit)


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


def _opening_year(text: str) -> int | None:
    """The last two digits of the year in which a school year opens. Stored as a number, 0102 has become 102."""
    match = re.fullmatch(SCHOOL_YEAR, text.zfill(4))
    is_one_year = match and (int(match[2]) - int(match[1])) % 100 == 1
    return int(match[1]) if match and is_one_year else None


def _by_school_year(periods: Sequence[str], adoptions: Sequence[str]) -> Clock | None:
    """If each period names two years in a row, with nothing between them or with no century."""
    years = np.array([_opening_year(text) for text in [*periods, *adoptions]], float)
    if np.isnan(years[: len(periods)]).any() or any(re.search(r"\d{4}[/-]", text) for text in periods):
        return None
    ordered = np.unique(years[: len(periods)])
    gaps = np.diff(ordered, prepend=ordered[-1] - 100)  # the widest lies before the first period
    if len(ordered) < len(periods) or (len(periods) == 2 and gaps.min() > 1):
        return None
    if np.isnan(years).any():
        raise Unclear("The periods look like school years, but an adoption does not.")
    margin = gaps.max() // 2
    times, starts = np.split((years - ordered[gaps.argmax()] + margin) % 100, [len(periods)])
    return Clock(times, starts, "years")


def _may_be_months(periods: Sequence[str]) -> bool:
    """Whether 1911, 1912, 2001 and the like run on from one year's end, or evenly, if they are read as months."""
    if len(periods) < 3 or not all(re.fullmatch(r"\d\d(0[1-9]|1[0-2])", text) for text in periods):
        return False
    years, months = np.divmod(np.sort(np.array(periods, int)), 100)
    gaps, turns_year = np.diff(12 * years + months), np.diff(years) > 0
    return bool(turns_year.any() and not np.ptp(gaps)) or 1 in gaps[turns_year]


def _by_date(periods: list[str], adoptions: list[str]) -> Clock:
    """Dates and parts of years. If day and month can be read either way, both ways must give one order."""
    labels, count = spellings.spelt(periods, adoptions), len(periods)
    readings = []
    for order_of_digits in spellings.DAY_OR_MONTH_FIRST:
        with suppress(ValueError):
            readings.append([spellings.stamp(label, order_of_digits) for label in labels])
    if not readings or len({stamp.months for stamp in readings[0][:count]}) > 1:
        raise Unclear
    orders = {tuple(np.array([stamp.day for stamp in stamps]).argsort(kind="stable")) for stamps in readings}
    if len(orders) > 1:
        raise Unclear("Day and month could be read either way.")
    clocks = [_in_any_zone(stamps[:count], stamps[count:]) for stamps in readings]
    return min(clocks, key=lambda found: np.ptp(found.times))


def clock(periods: Sequence[str], adoptions: Sequence[str] = ()) -> Clock:
    """From two or more periods' lower-case labels, and the adoption dates'. Raises `Unclear`."""
    in_school_years = _by_school_year(periods, adoptions)
    if in_school_years:
        return in_school_years
    if _may_be_months(periods):
        raise Unclear("They may be years, or months with two-digit years, as 1912 is for December 2019.")
    if all(re.fullmatch(r"-?\d{1,4}(\.\d+)?", text) and not re.fullmatch(rf"\d\d?\.{YEAR}", text) for text in periods):
        forms = [_by_words, _by_number, _by_week, _by_date]  # small numbers are their own clock
    else:
        forms = [_by_words, _by_week, _by_date, _by_number]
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
