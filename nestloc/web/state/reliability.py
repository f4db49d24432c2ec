"""What reliability costs, as the server keeps it: the trade-off curve, and the worst loss of a plan."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from nestloc.output.wording import count, money, percent
from nestloc.web.state.inputs import Inputs
from nestloc.web.state.plans import Solved
from nestloc.web.state.reporting import problem_of

MAX_TRADEOFF_PLANS = 20
_STOPPED = {"time_limit": "The time limit passed.", "solver_error": "The solver broke down.", None: "Stopped early."}


class TradeoffPoint(NamedTuple):
    normal_cost: float
    failure_cost: float
    solved: Solved


@dataclass(frozen=True)
class TradeoffStudy:
    base: Inputs
    points: tuple[TradeoffPoint, ...] = ()
    complete: bool = False
    stopped_by: str | None = None
    """As in `nestloc.Tradeoff`. None while the search goes on, and once the planner has stopped it."""
    refusal: str = ""

    def is_about(self, inputs: Inputs) -> bool:
        return problem_of(inputs) == problem_of(self.base)

    @property
    def proof(self) -> str:
        if self.complete:
            return "Proven: no plan lies below this curve."
        if self.stopped_by == "plans":
            return f"The curve has more than these {len(self.points)} plans. The widest gaps were filled first."
        cause = _STOPPED.get(self.stopped_by, "The search ended without a proof.")
        return f"{cause} Plans may be missing, and better ones may lie below this curve."

    def rows(self) -> list[dict[str, Any]]:
        """What tradeoff.js draws."""
        return [
            {
                "normal": normal,
                "failure": failure,
                "words": [f"{len(solved.nests):,}", *map(solved.money, (normal, failure, solved.costs.total))],
            }
            for normal, failure, solved in self.points
        ]


class Loss(NamedTuple):
    """The members of `nestloc.Stress` that the page shows."""

    lost: tuple[str, ...]
    protected: tuple[str, ...]
    base_cost: float
    total_cost: float
    upper_bound: float | None
    """None where there is no bound yet."""
    stopped_by: str | None


@dataclass(frozen=True)
class LossStudy:
    plan: Solved
    lose: int
    protect: int
    loss: Loss | None = None
    refusal: str = ""

    def is_about(self, solved: Solved | None) -> bool:
        if solved is None:
            return False
        return solved.nests == self.plan.nests and problem_of(solved.inputs) == problem_of(self.plan.inputs)

    def in_words(self, loss: Loss, currency: str | None) -> dict[str, str]:
        before, after = money(loss.base_cost, currency), money(loss.total_cost, currency)
        if loss.lost:
            rise = f", or by {percent(loss.total_cost / loss.base_cost - 1)}" if loss.base_cost else ""
            cost = f"Losing {count(len(loss.lost), 'nest')} raises the expected cost from {before} to {after}{rise}."
        else:
            cost = f"No loss was found that raises the expected cost of {before}."
        if loss.stopped_by == "gap":
            others = ", and no other choice of nests to protect does better" if self.protect else ""
            return {"cost": cost, "proof": f"Proven: no loss of up to {count(self.lose, 'nest')} costs more{others}."}
        proof = f"{_STOPPED.get(loss.stopped_by, _STOPPED[None])} This is the worst loss found, with no proof."
        if loss.upper_bound is not None:
            proof += f" No loss can raise the cost above {money(loss.upper_bound, currency)}."
        if self.protect:
            proof += " Other nests may be better to protect."
        return {"cost": cost, "proof": proof}
