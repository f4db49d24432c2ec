"""Figures and verdicts in words that need no training in optimisation."""

import math
import unicodedata
from collections.abc import Mapping, Sequence

from nestloc.problem.arrays import Floats
from nestloc.problem.result import PlanStatus, Result, StoppedBy

_STOPS: dict[StoppedBy | None, str] = {
    StoppedBy.TIME_LIMIT: " The search stopped at its time limit; more time may narrow this.",
    StoppedBy.STALLED: " The search stopped because this had all but ceased to narrow; with a time limit it goes on.",
    StoppedBy.MAX_ITERATIONS: " The search stopped at its limit of iterations.",
    StoppedBy.INTERRUPT: " The search was interrupted.",
    StoppedBy.SOLVER_ERROR: " The solver broke down before the search was finished.",
}
_CHAINS = {
    None: "Each point has the best chain that the layout allows.",
    StoppedBy.KEPT: "So were its chains, which keep the capacities.",
    StoppedBy.GAP: "No chains that keep the capacities are more than 0.01% cheaper.",
    StoppedBy.TIME_LIMIT: "Its chains are the best found that keep the capacities; better ones may exist.",
}


def money(amount: float, currency: str | None = None) -> str:
    """Whole units, unless the amount is so small that they would hide it."""
    return with_currency(f"{amount:z,.0f}" if abs(amount) >= 1000 or amount == 0 else f"{amount:z,.2f}", currency)


def with_currency(figure: str, currency: str | None) -> str:
    before, after = currency_affixes(currency)
    return f"-{before}{figure[1:]}{after}" if figure.startswith("-") else f"{before}{figure}{after}"


def currency_affixes(currency: str | None) -> tuple[str, str]:
    """What stands before an amount and after it. A symbol goes before, as in `R$5`, and a word after: `5 EUR`."""
    if not currency:
        return "", ""
    return (currency, "") if unicodedata.category(currency[-1]) == "Sc" else ("", f" {currency}")


def span_of_years(years: float) -> str:
    return f"{years:g} year" + ("" if years == 1 else "s")


def duration(years: float) -> str:
    """Rounded up: to months, or from two years on to tenths of a year."""
    if years < 2:
        return count(max(math.ceil(12 * years - 1e-9), 1), "month")
    return span_of_years(math.ceil(10 * years - 1e-9) / 10)


def listed(names: Sequence[str], total: int) -> str:
    """`A, B and C`, or `A, B and 7 more` if they are the first of a greater total."""
    *first, last = [*names, f"{total - len(names):,} more"] if total > len(names) else names
    return f"{', '.join(first)} and {last}" if first else last


def shortened(text: str, width: int) -> str:
    return text if len(text) <= width else text[: width - 1] + "…"


def percent(share: float) -> str:
    """One decimal, or as many as a small share needs to differ from 0."""
    if 0 < share < 1e-6:  # It would be written with an exponent.
        return "under 0.0001%"
    return f"{100 * share:.2g}%" if 0 < abs(share) < 0.001 else f"{share:.1%}"


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}" + ("" if number == 1 else "s")


def ends(values: Floats) -> list[float | str]:
    """The least and the greatest, as JSON can hold them."""
    return ["inf" if math.isinf(value) else float(value) for value in (values.min(), values.max())]


def span(values: Sequence[float | str]) -> str:
    """`2 to 3.5`, or just `2` if the ends are the same."""
    return " to ".join(dict.fromkeys(value if isinstance(value, str) else f"{value:,.10g}" for value in values))


def verdict(result: Result, currency: str | None = None) -> str:
    """What is known about how good the plan is."""
    if result.method == "evaluate":
        chains = _CHAINS.get(result.stopped_by, _CHAINS[StoppedBy.TIME_LIMIT])
        return f"This layout was given, not searched for. {chains}"
    stop = _STOPS.get(result.stopped_by, "")
    if result.gap is None or result.lower_bound is None:
        return "This is the best plan found. Nothing is proven about how much cheaper a plan could be." + stop
    if result.status is PlanStatus.OPTIMAL:
        return "This plan is proven optimal: with these inputs, no plan is more than 0.01% cheaper."
    return (
        f"With these inputs no plan can cost less than {money(result.lower_bound, currency)}, "
        f"so a better one would save at most {at_most(result.gap)}.{stop}"
    )


def at_most(gap: float) -> str:
    """Rounded up, so that it claims no more than is proven."""
    return f"{math.ceil(gap * 10_000) / 100:.2f}%"


def setting(values: Mapping[str, float]) -> str:
    """Options and their values: `radius 2, failure prob 0.4`."""
    return ", ".join(f"{name.replace('_', ' ')} {value:,.10g}" for name, value in values.items())
