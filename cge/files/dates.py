"""Dates as people write them: 1990, 1990Q1, 1369:1, بهار ۱۳۶۹, 1990-03-31. Years keep their calendar."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime
from itertools import pairwise

from cge.files.text import fold

_SEASONS = {fold(name): number for number, name in enumerate(("بهار", "تابستان", "پاییز", "زمستان"), 1)}
_ORDINALS = {fold(name): number for number, name in enumerate(("اول", "دوم", "سوم", "چهارم"), 1)}
_ROMAN = {"i": 1, "ii": 2, "iii": 3, "iv": 4}
_QUARTER = "|".join(["0?[1-4]", *_SEASONS, *_ORDINALS, *reversed(_ROMAN)])
_QUARTER_WORD = rf"(?:q|t|qtr|quarter|فصل|{fold('سه‌ماهه')})"
_QUARTERS = [
    re.compile(rf"(?P<year>\d{{1,4}})[-:/._,]?{_QUARTER_WORD}(?P<part>{_QUARTER})"),
    re.compile(rf"(?P<year>\d{{4}})[-:/._,]?(?P<part>{_QUARTER})q?"),
    re.compile(rf"{_QUARTER_WORD}?(?P<part>{_QUARTER})q?[-:/._,]?(?:سال)?(?P<year>\d{{4}})"),
]
_SOLAR = "فروردین اردیبهشت خرداد تیر مرداد شهریور مهر آبان آذر دی بهمن اسفند"
_SOLAR_MONTHS = {fold(name): number for number, name in enumerate(_SOLAR.split(), 1)}
_SOLAR_MONTH = rf"(?P<part>{'|'.join(_SOLAR_MONTHS)})(?:ماه)?"
_MONTHS = [
    re.compile(r"(?P<year>\d{4})(?:[-:/.]?m|[-:/.]|(?=\d\d))(?P<part>0?[1-9]|1[0-2])"),
    re.compile(rf"(?P<year>\d{{4}})[-:/.]?{_SOLAR_MONTH}"),
    re.compile(rf"{_SOLAR_MONTH}[-:/.]?(?:سال)?(?P<year>\d{{4}})"),
]
_YEAR = re.compile(r"(?:سال|fy)?(\d{1,4})(?:[ya]|\.0+|,0+)?(?:\*+|\(?[pe]\)?|\[yr\1\])?")
_FISCAL_YEAR = re.compile(r"(?:fy)?(\d{4})[-/](\d{2}|\d{4})")
_MONTH_NAME = re.compile("jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec")
_CLOCK = re.compile(r"[ T]\d{1,2}:\d\d.*")

Reading = tuple[list[int], int]  # each date's count of periods since year 0, and the periods in a year


@dataclass(frozen=True)
class Calendar:
    """Consecutive periods from `first`. With 0 periods a year they are only numbered."""

    first: int = 1
    per_year: int = 0

    def later(self, periods: int) -> "Calendar":
        return replace(self, first=self.first + periods)

    def label(self, offset: int) -> int | str:
        if self.per_year <= 1:
            return self.first + offset
        year, part = divmod(self.first + offset, self.per_year)
        return f"{year}{'Q' if self.per_year == 4 else 'M'}{part + 1}"

    def labels(self, count: int) -> list[int | str]:
        return [self.label(offset) for offset in range(count)]

    def dates(self, count: int) -> list[int | str]:
        """Gives labels that read back as the same periods."""
        return [
            f"{label}Y" if self.per_year == 1 and self.first < 1000 else label for label in self.labels(count)
        ]

    def times(self, count: int) -> list[float]:
        """Gives the periods in years, for a chart's axis."""
        return [(self.first + offset) / max(self.per_year, 1) for offset in range(count)]


def quarter_of(text: str) -> int | None:
    """Gives the quarter that a cell names on its own, beside a column of years."""
    match = re.fullmatch(rf"{_QUARTER_WORD}?({_QUARTER})q?", fold(text))
    return _part(match[1]) if match else None


def is_date(text: str) -> bool:
    return read_dates([text]) is not None


def read_dates(texts: Sequence[str]) -> Reading | None:
    """Reads a whole column of dates in one way. Where several fit, the one with the fewest gaps is right."""
    readings = []
    for reader in (_years, _quarters, _months, _fractions, _days, _days_month_first):
        with suppress(ValueError, OverflowError):
            readings.append(reader(texts))
    return min(readings, key=lambda reading: _roughness(reading[0]), default=None)


def passes_a_century(counts: list[int], per_year: int) -> bool:
    """Tells whether years of two digits run from 99 to 00, so that sorting would put the latest first."""
    century = 100 * max(per_year, 1)
    jumps = any(abs(later - earlier) > 0.9 * century for earlier, later in pairwise(counts))
    return max(counts) < century and jumps


def _roughness(counts: list[int]) -> tuple[int, int]:
    return len(counts) - len(set(counts)), max(counts) - min(counts)


def _part(text: str) -> int:
    return (_SEASONS | _ORDINALS | _ROMAN | _SOLAR_MONTHS).get(text) or int(text)


def _years(texts: Sequence[str]) -> Reading:
    years = []
    for text in map(fold, texts):
        span = _FISCAL_YEAR.fullmatch(re.sub(r"^(\d\d)-(\d{4})$", r"\2-\1", text))  # Persian has 91-1390
        match = span if span and str(int(span[1]) + 1).endswith(span[2]) else _YEAR.fullmatch(text)
        years.append(int(match[1] if match else ""))
    # Small whole numbers count the rows, unless they are marked as years.
    return years, int(min(years) >= 1000 or fold(texts[0])[-1] in "ya")


def _parts_of_years(texts: Sequence[str], patterns: Sequence[re.Pattern[str]], per_year: int) -> Reading:
    counts = []
    for text in map(fold, texts):
        match = next(filter(None, (pattern.fullmatch(text) for pattern in patterns)), None)
        if not match or (text.isdigit() and not "1200" < text[:4] < "2200"):
            raise ValueError(text)
        counts.append(int(match["year"]) * per_year + _part(match["part"]) - 1)
    return counts, per_year


def _quarters(texts: Sequence[str]) -> Reading:
    return _parts_of_years(texts, _QUARTERS, 4)


def _months(texts: Sequence[str]) -> Reading:
    return _by_spacing(_parts_of_years(texts, _MONTHS, 12)[0])


def _fractions(texts: Sequence[str]) -> Reading:
    """Reads fractions of years as quarters: 1990.25 is the second."""
    counts = [4 * float(fold(text).replace(",", ".").replace("٫", ".")) for text in texts]
    if not all(count.is_integer() and 4000 <= count < 12000 for count in counts):
        raise ValueError
    return [int(count) for count in counts], 4


def _days(texts: Sequence[str], month_first: bool = False) -> Reading:
    return _by_spacing([_month_of(_CLOCK.sub("", text), month_first) for text in texts])


def _days_month_first(texts: Sequence[str]) -> Reading:
    return _days(texts, month_first=True)


def _month_of(text: str, month_first: bool) -> int:
    """Gives the month of a date, counted from year 0.

    Days are not checked against a calendar, as 1369/02/31 is a real Solar Hijri date.
    """
    plain = fold(text)
    if match := re.fullmatch(r"(\d{4})[-/.](\d\d?)[-/.]\d\d?|(\d{4})(\d\d)\d\d", plain):
        year, month = (int(part) for part in match.groups() if part)
    elif match := re.fullmatch(r"([0-3]?\d)[-/.]([0-3]?\d)[-/.](\d{4}|\d\d)", plain):
        year = int(match[3]) if len(match[3]) == 4 else _full_year(int(match[3]))
        month = int(match[1 if month_first else 2])
    elif (name := _MONTH_NAME.search(plain)) and (numbers := re.findall(r"\d+", text)):
        year = next((int(number) for number in numbers if len(number) == 4), _full_year(int(numbers[-1])))
        month = _MONTH_NAME.pattern.split("|").index(name[0]) + 1
    elif re.fullmatch(r"[1-6]\d{4}", plain):  # a spreadsheet's count of days
        day = datetime.fromordinal(datetime(1899, 12, 30).toordinal() + int(plain))
        year, month = day.year, day.month
    else:
        raise ValueError(text)
    if not 1 <= month <= 12:
        raise ValueError(text)
    return 12 * year + month - 1


def _full_year(year: int) -> int:
    return year + (1900 if year >= 40 else 2000)


def _by_spacing(months: list[int]) -> Reading:
    steps = {later - earlier for earlier, later in pairwise(months)}
    length = next(length for length in (12, 3, 1) if all(step % length == 0 for step in steps))
    return [month // length for month in months], 12 // length
