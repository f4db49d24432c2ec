"""The units that a header or a cell may name, and what each is worth."""

import re
from collections.abc import Mapping
from typing import Any

from nestloc.reading.values.numbers import DIGITS


def _spelt(*groups: tuple[Any, str]) -> dict[str, Any]:
    return {word: value for value, words in groups for word in words.split()}


KM = _spelt(
    (1.0, "km kms kilometre kilometres kilometer kilometers 公里 千米"),
    (0.001, "m metre metres meter meters 米"),
    (1.609344, "mi mile miles 英里"),
    (0.0003048, "ft foot feet usft ftus usfeet"),
    (1.852, "nmi nauticalmile nauticalmiles 海里"),
)
PER_YEAR = _spelt(
    (8760.0, "hour hours hr h 小时"),
    (365.0, "day days d 日 天"),
    (52.0, "week weeks wk w 周 星期 礼拜"),
    (26.0, "fortnight fortnights"),
    (12.0, "month months mo mth 月"),
    (4.0, "quarter quarters 季 季度"),
    (1.0, "year years yr y annum 年"),
)
ADVERBS = _spelt(
    ("hour", "hourly"),
    ("day", "daily"),
    ("week", "weekly"),
    ("fortnight", "fortnightly"),
    ("month", "monthly"),
    ("quarter", "quarterly"),
    ("year", "yearly annually annual"),
)
CURRENCIES = _spelt(
    (1.0, "$ € £ ¥ ₹ us$ usd eur gbp cny rmb jpy chf cad aud inr yuan euro euros dollars 元"),
    (1.0, "krw rub brl mxn pln sek nok dkk czk nzd zar yen pounds 円 원 руб"),
)
_MULTIPLES = _spelt(
    (1e3, "k thousand thousands tsd тыс 千 천"),
    (1e4, "万 萬 만 tenthousand"),
    (1e5, "lakh lakhs"),
    (1e6, "million millions mio mln mn млн 百万 백만"),
    (1e7, "crore 千万"),
    (1e8, "亿"),
)


def _with_currencies(multiples: Mapping[str, float]) -> dict[str, float]:
    pairs = [(word, money, worth) for word, worth in multiples.items() for money in CURRENCIES]
    return {text: worth for word, money, worth in pairs for text in (word + money, f"{word}of{money}", money + word)}


MONEY = CURRENCIES | {"teur": 1e3} | _MULTIPLES | _with_currencies(_MULTIPLES | {"m": 1e6})
_THOUSANDS = _spelt((1e3, "1000 1000s x1000 000 000s"), (1e4, "10000 10k"))
MONEY_IN_HEADERS = MONEY | _THOUSANDS | _with_currencies(_THOUSANDS)
SHARE = _spelt((0.01, "% pct percent"), (0.001, "‰ permille"), (1.0, "share fraction"))
YEARS = _spelt((1.0, "year years yr yrs y 年"), (1 / 12, "month months 月 个月"))
MINUTES = _spelt(
    (1.0, "min mins minute minutes 分 分钟"), (60.0, "h hr hrs hour hours 小时"), (1 / 60, "s sec seconds 秒")
)
HOURS = _spelt((1.0, "h hr hrs hour hours 小时"), (1 / 60, "min mins minute minutes 分钟"))
SYSTEMS = _spelt(
    ("wgs84", "wgs84 wgs 84 4326 epsg4326 cgcs2000"),
    ("gcj02", "gcj02 gcj amap gaode gd 高德 火星"),
    ("bd09", "bd09 bd09ll bd baidu 百度"),
    (None, "deg degree degrees d dd decimal decimaldegrees 度"),
)

_QUANTITY = re.compile(rf"(?P<before>[^\d.,+-]*?) ?(?P<digits>{DIGITS}) ?(?P<after>\D*)")


def split_quantity(text: str, units: Mapping[str, float]) -> tuple[str, float | None]:
    """The digits of a cell, and the worth of the unit that it names, if any.

    >>> split_quantity("500 m", KM)
    ('500', 0.001)
    """
    if found := _QUANTITY.fullmatch(text):
        before, after = found["before"], found["after"]
        if not before and not after:
            return found["digits"], None
        if (not before or ("$" in units and units.get(before) == 1)) and (not after or after in units):
            return found["digits"], units[after or before]
    raise ValueError("is not a number")
