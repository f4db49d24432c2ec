"""Frequencies as text, in English or Chinese. A year has 365 days, 52 weeks or 12 months."""

import re
from typing import NamedTuple

from nestloc.messages import advised
from nestloc.reading.values.numbers import DIGITS, readings
from nestloc.reading.values.units import ADVERBS, PER_YEAR

_WORDS = {"once": "1", "twice": "2", "thrice": "3", "other": "2", "never": "0"} | {
    word: str(value)
    for value, word in enumerate(
        ["one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten", "eleven", "twelve"],
        start=1,
    )
}
_NUMERALS = dict(zip("一二三四五六七八九两", "1234567892", strict=True))
_PERIOD = "|".join(sorted(PER_YEAR, key=len, reverse=True))
_SPAN = rf"(?P<span>\d+(?:\.\d{{1,2}})?)? ?个?(?P<period>{_PERIOD})"
_COUNT = rf"(?P<count>{DIGITS}) ?(?:x|×|times?|visits?|inspections?|次|遍)?"
_FORMS = [
    re.compile(rf"{_COUNT} ?(?:/|per|an?|each|every|in|每|/每) ?{_SPAN}"),  # 2/day, once every 3 weeks, 2次/周
    re.compile(rf"(?:every|each|每) ?{_SPAN}"),  # every 2 weeks, 每天
    re.compile(rf"每? ?{_SPAN} ?(?:巡查|巡检|巡)? ?(?P<count>{DIGITS}) ?(?:次|遍|巡|查)"),  # 每日2次, 三天一次
    re.compile(rf"每? ?{_SPAN} ?(?:/|per) ?(?P<count>\d+)? ?(?:次|visit|inspection)"),  # 3天/次
    re.compile(rf"(?=\d{{1,3}}(?!\d|[日月])|0\.5){_SPAN}"),  # 6 months, 半年; but 6月 and 2024年 are dates
]
_PHRASES = {
    r"(?:semi|half)[- ]?(?:annual(?:ly)?|yearly)": "2/year",
    r"semi[- ]?monthly": "2/month",
    r"semi[- ]?weekly": "2/week",
    r"biennial(?:ly)?": "every 2 years",
    r"triennial(?:ly)?": "every 3 years",
    r"(once|twice|thrice)-(\w+)": r"\1 \2",
    r"(\w+)-(hour|week|month|year)ly": r"every \1 \2",
}
_INTERVAL = re.compile("interval|cycle|period|between|recurr|(?<!visits)every|周期|间隔")
_COUNTED = re.compile("visits|inspections|times|count|number|rounds|次数")


class Period(NamedTuple):
    """What a header says of the bare numbers below it."""

    per_year: float
    is_interval: bool = False
    """Whether they count the periods between visits, as against the visits in a period."""
    in_doubt: bool = False


def period_of(key: str, unit: str, per_year: float) -> Period:
    """The meaning of a unit in a header's key: `per day` is a rate, but `days` is most likely an interval."""
    period, is_counted = unit.removeprefix("per").removeprefix("个"), _COUNTED.search(key)
    if re.search("(pervisit|perinspection|per次|betweenvisits|betweeninspections)$", unit):
        return Period(per_year, is_interval=True)
    if period not in PER_YEAR or (unit.startswith("per") and is_counted):  # `weekly`, `次/周`, `visits per week`
        return Period(per_year)
    if _INTERVAL.search(key):  # Also `周期/天`, where the stroke only sets off the unit.
        return Period(per_year, is_interval=True)
    is_plural = period.endswith("s")
    if not is_plural and (key.startswith(unit) or is_counted or (unit.startswith("per") and unit.isascii())):
        return Period(per_year)  # 年巡查频率, `visits_week`, `frequency per week`
    return Period(per_year, is_interval=is_plural or unit in ("天", "个月"), in_doubt=True)


def split_frequency(text: str) -> tuple[str, float | None]:
    """The digits that count the visits, and how many of their periods make a year; None for a bare number.

    >>> split_frequency("twice a week"), split_frequency("每两周1次")
    (('2', 52.0), ('1', 26.0))
    """
    if re.search(r"\bbi-?(weekly|monthly|annual)|^([2-9]|[1-9]\d) (hour|month|year)ly", text):
        raise ValueError("has two meanings. Write it like 'twice a week' or 'every 2 weeks'")
    text = text.removesuffix(".")
    for phrase, meaning in _PHRASES.items():
        if found := re.fullmatch(phrase, text):
            text = found.expand(meaning)
    text = re.sub(r"[a-z]+", _english, text)
    text = re.sub(r"[一二三四五六七八九两]?十[一二三四五六七八九]?|[一二三四五六七八九两]+|半", _chinese, text)
    if re.fullmatch(DIGITS, text):
        return text, None
    for form in _FORMS:
        if (found := form.fullmatch(text)) and (span := float(found["span"] or 1)):
            return found.groupdict().get("count") or "1", PER_YEAR[found["period"]] / span
    raise ValueError("is not a frequency. Write it like 2/day, 'twice a week', 'every 3 months' or 每日2次")


def visits_per_year(text: str, decimal: str | None) -> float:
    """A frequency that stands alone, as in an option."""
    digits, periods = split_frequency(text)
    found = readings(digits)
    values = {found[decimal]} if decimal in found else set(found.values())
    if len(values) > 1:
        option = advised(decimal="point")
        raise ValueError(f"has a mark that may be decimal or between thousands. Give {option} or comma")
    if not values or not 0 <= (count := values.pop()) < float("inf"):
        raise ValueError("is not a frequency. The count must be a number, 0 or more")
    if periods is None and count:
        raise ValueError(f"has no unit. Write {digits}/day, {digits}/week, {digits}/month or {digits}/year")
    return count * (periods or 0)


def _english(word: re.Match[str]) -> str:
    return f"every {ADVERBS[word[0]]}" if word[0] in ADVERBS else _WORDS.get(word[0], word[0])


def _chinese(numeral: re.Match[str]) -> str:
    if numeral[0] == "半":
        return "0.5" if numeral.string[numeral.start() - 1 : numeral.start()] in ("", "每") else "半"
    tens, ten, ones = numeral[0].rpartition("十")
    if not ten:
        return _NUMERALS.get(ones, ones)  # Two numerals in a row are a range, which is left to be refused.
    return _NUMERALS.get(tens, "1") + _NUMERALS.get(ones, "0")
