"""Put periods' labels in order, but only in forms that admit one reading. A wrong order reverses every effect."""

import re
from collections.abc import Callable
from datetime import datetime
from itertools import pairwise
from typing import Any

BEFORE = r"0|false|no|before|baseline|earl(y|ier)|pre([ _-]?(treatment|period|test))?"
AFTER = r"1|true|yes|after|endline|later?|follow[ _-]?up|post([ _-]?(treatment|period|test))?"
COUNTED = r"(?:wave|round|period|time|visit|survey|phase|stage|session|year|yr|fy|week|day|[wrptvy])[ _]?"
YEAR = r"(?:1[5-9]|2[01])\d\d"
YEAR_FIRST = rf"{YEAR}(?:[1-4]|(?:0[1-9]|1[0-2])(?:[0-3]\d)?|[.,]\d+)?"  # 2019, 20194, 201912, 20191231, 2019.5
NEAR = 30  # numbers this close have one order, even if they are two-digit years or end in a year
DATES = ["%Y %m %d", "%d %m %Y", "%m %d %Y", "%m %Y", "%b %Y", "%Y %b", "%d %b %Y", "%b %d %Y"]
Keys = list[Any] | None


def _by_words(texts: list[str]) -> Keys:
    keys = [0 if re.fullmatch(BEFORE, text) else 1 if re.fullmatch(AFTER, text) else None for text in texts]
    return None if None in keys else keys


def _in_plain_order(early: str, late: str) -> bool:
    """Whether the smaller number is surely the earlier. 99 and 00, or 122019 and 012020, show how it may not be."""
    low, high = (float(text.replace(",", ".")) for text in (early, late))
    if all(re.fullmatch(YEAR_FIRST, text) for text in (early, late)) and int(low) < int(high):
        return len(str(int(low))) == len(str(int(high)))
    if low % 0.25 or high % 0.25:  # 11.19 may be a month and a year, and 2019.10 comes after 2019.9
        return False
    return high - low <= NEAR or low < 0 or (low == 0 and high > 99)


def _by_number(texts: list[str]) -> Keys:
    found = [re.fullmatch(rf"({COUNTED}|-?)(\d+(?:[.,]\d+)?)", text) for text in texts]
    parts = [(match[1].strip(" _"), match[2]) for match in found if match]
    if len(parts) < len(texts) or len({prefix.strip("-") for prefix, _ in parts}) > 1:
        return None
    written = {("-" if prefix == "-" else "") + digits: None for prefix, digits in parts}
    keys = [float(text.replace(",", ".")) for text in written]
    ordered = [text for _, text in sorted(zip(keys, written, strict=True))]
    regular = len(keys) > 2 and len({round(b - a, 2) for a, b in pairwise(sorted(keys))}) == 1
    plain = regular or all(_in_plain_order(*pair) for pair in pairwise(ordered))
    return keys if plain and len(keys) == len(texts) else None


def _by_part_of_year(texts: list[str]) -> Keys:
    """2019Q4, Q4 2019, 2019m12, 2019-12, or the season 2019/20."""
    for pattern in (
        rf"(?:fy ?)?(?P<year>{YEAR})[ _:-]?(?P<kind>[qmhw/-])(?P<part>\d\d?|{YEAR})",
        rf"(?P<kind>[qmhw])(?P<part>\d\d?)[ _/-]?(?P<year>{YEAR})",
    ):
        found = [match for text in texts if (match := re.fullmatch(pattern, text))]
        if len(found) == len(texts) and len({match["kind"] for match in found}) == 1:
            return [(int(match["year"]), int(match["part"])) for match in found]
    return None


def _by_date(texts: list[str]) -> Keys:
    """Dates with a four-digit year, if every way of reading day and month gives the same order."""
    readings: list[list[datetime]] = []
    days = [re.sub(r"[ t]\d\d?:\d\d.*", "", text) for text in texts]
    words = [" ".join(re.findall(r"\d+|(?<![a-z])[a-z]{3}", day)) for day in days]
    for form in ["iso", *DATES]:
        try:
            if form != "iso":
                readings.append([datetime.strptime(text, form) for text in words])
            elif all(re.match(r"\d{4}-\d\d-\d\d", text) for text in texts):
                return [datetime.fromisoformat(text.upper()).replace(tzinfo=None) for text in texts]
        except ValueError:
            continue
    orders = {tuple(sorted(range(len(texts)), key=reading.__getitem__)) for reading in readings}
    return readings[0] if len(orders) == 1 else None


FORMS: list[Callable[[list[str]], Keys]] = [_by_words, _by_number, _by_part_of_year, _by_date]


def ranks(texts: list[str]) -> list[int] | None:
    """Each lower-case label's place in time, from 0; or None if the labels do not settle it."""
    for form in FORMS:
        keys = form(texts)
        if keys and len(set(keys)) == len(texts):
            places = {each: place for place, each in enumerate(sorted(keys))}
            return [places[each] for each in keys]
    return None
