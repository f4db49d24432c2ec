"""What the summary and the report say about a plan under capacity, day by day. It is a quick look: see `simulate`."""

import weakref

from nestloc.analysis.daily import Daily, day_by_day
from nestloc.errors import SolverError
from nestloc.messages import Message, advised, named
from nestloc.output.wording import percent
from nestloc.problem.instance import Instance
from nestloc.problem.plan import NO_NEST
from nestloc.problem.result import Result, StoppedBy

_DRAWS = 500
"""Higher: a smaller standard error, and a longer wait for every plan under capacity."""
_LEAST_SECONDS, _SHARE_OF_RUN = 2.0, 0.15
"""The estimate may take the longer of these. Only towns of thousands of points need that much."""
_LINKS_PER_SECOND = 7_000
"""A plan with more links than its seconds allow is not even begun. Higher: more time is spent in vain."""
_MUCH_DEARER = 0.02
"""Headroom is advised where the days cost this much more than the average day, beyond two standard errors."""
_HEADROOM_STEP = 0.1

_latest: weakref.WeakKeyDictionary[Instance, tuple[object, Daily | str]] = weakref.WeakKeyDictionary()
"""By instance: its last plan and that one's estimate, for the summary, the report and each view of the page."""


def quick_estimate(instance: Instance, result: Result, interrupted: bool = False) -> Daily | str:
    """The figures, or else a sentence that says why there are none."""
    if interrupted or result.stopped_by is StoppedBy.INTERRUPT:
        return _left_out("the run was interrupted")
    if result.stopped_by is None and result.method != "evaluate":
        return "The cost day by day follows once the search ends."
    plan = result.plan(instance)
    seconds = max(_LEAST_SECONDS, _SHARE_OF_RUN * result.seconds)
    if (plan.chains != NO_NEST).sum() > _LINKS_PER_SECOND * seconds:
        return _left_out("it would take too long")
    key = (plan.is_open.tobytes(), plan.chains.tobytes())
    if instance not in _latest or _latest[instance][0] != key:
        try:
            estimate = day_by_day(instance, plan, _DRAWS, seconds=seconds)
        except SolverError as error:  # It must not cost the plan.
            return f"The cost day by day could not be worked out. {error}"
        _latest[instance] = key, estimate.daily if estimate else _left_out("it would take too long")
    return _latest[instance][1]


def headroom_advice(instance: Instance, result: Result, daily: Daily) -> Message | None:
    """None where the average day tells the story well enough."""
    extra = daily.mean_cost - result.total_cost
    if extra - 2 * daily.std_error <= _MUCH_DEARER * result.total_cost or not result.total_cost:
        return None
    headroom = instance.options.headroom or 0
    more = round(headroom + min(_HEADROOM_STEP, (1 - headroom) / 2), 6)
    return Message(
        f"Day by day this plan costs {percent(extra / result.total_cost)} more: on {percent(daily.short_share)} of "
        f"its working days, a nest has too few hours to cover for those that are down. {advised(headroom=more)} "
        f"leaves hours free for such days, but may need more nests. A sweep over {named('headroom')} shows if it pays."
    )


def _left_out(cause: str) -> str:
    return f"The cost day by day is left out, since {cause}. `nestloc simulate` gives it."
