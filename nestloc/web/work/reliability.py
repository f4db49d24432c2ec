"""Finds the trade-off curve and the worst loss. Each tells of what it has `so_far`, which is kept if it is stopped."""

import functools
import math
from dataclasses import replace
from typing import Any

import nestloc
from nestloc.web.state.plans import Solved
from nestloc.web.state.reliability import MAX_TRADEOFF_PLANS, Loss, LossStudy, TradeoffPoint, TradeoffStudy
from nestloc.web.work import views
from nestloc.web.work.link import Link


def find_tradeoff(
    link: Link, instance: nestloc.Instance, study: TradeoffStudy, method: dict[str, Any]
) -> TradeoffStudy:
    told = study

    @functools.cache
    def as_given(nests: tuple[str, ...]) -> Solved:
        """The layout with its best chains. It was not chosen for its expected cost, and must not claim to be."""
        return views.solved(study.base, instance, nestloc.evaluate(instance, nests))

    def described(curve: nestloc.Tradeoff) -> TradeoffStudy:
        points = [
            TradeoffPoint(plan.normal_cost, plan.failure_cost, as_given(tuple(plan.nests))) for plan in curve.plans
        ]
        return replace(study, points=tuple(points), complete=curve.complete, stopped_by=curve.stopped_by)

    def on_progress(curve: nestloc.Tradeoff) -> bool:
        nonlocal told
        if (so_far := described(curve)) != told:
            link.tell("so_far", told := so_far)
        return link.is_asked_to_end()

    return described(nestloc.tradeoff(instance, plans=MAX_TRADEOFF_PLANS, callback=on_progress, **method))


def find_worst_loss(link: Link, instance: nestloc.Instance, study: LossStudy, seconds: float) -> LossStudy:
    def described(worst: nestloc.Stress) -> LossStudy:
        bound = worst.upper_bound if math.isfinite(worst.upper_bound) else None
        costs, stopped_by = (worst.base_cost, worst.total_cost, bound), worst.stopped_by and str(worst.stopped_by)
        return replace(study, loss=Loss(tuple(worst.lost), tuple(worst.protected), *costs, stopped_by))

    def on_progress(worst: nestloc.Stress) -> bool:
        link.tell("so_far", described(worst))
        return link.is_asked_to_end()

    nests, limits = [nest.id for nest in study.plan.nests], {"lose": study.lose, "protect": study.protect}
    return described(nestloc.stress(instance, nests, **limits, time_limit=seconds, callback=on_progress))
