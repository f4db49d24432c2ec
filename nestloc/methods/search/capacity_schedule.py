"""How the annealing under capacity goes, round by round: its stiffness, its temperature, its penalties."""

import numpy as np

from nestloc.methods.kernels.capacity.moves import Schedule
from nestloc.methods.kernels.problem import Problem
from nestloc.methods.mathematics.solution import assign
from nestloc.problem.arrays import Bools, Floats

# Money is in units of the plan's cost per nest, and hours in units of a usual capacity.
_RHO = (0.5, 2.0, 30.0)
"""At first, when the nests stand, and at last. Lower: freer moves, but towards layouts that cannot hold the work."""
_HASTY_RHO = (2.0, 6.0, 30.0)
"""With few rounds lambda cannot find its level, so rho must say more of what an overload costs."""
_TEMPERATURE = (0.007, 0.0005)
"""Of the moves of nests. Hotter: further from the start, and slower to settle."""
_NOISE = (2e-4, 2e-5)
"""Of the points' responses. More: tighter loads in the end, but it hides what a move of a nest is worth."""
_MOVES = 4
"""Per nest and round. Most end at the first look."""
_LEEWAY = 0.04
"""More: moves that pay only once many points have changed nests, among many more that never do."""
_ADD_DROP_SHARE = 0.025
"""The share of the moves that only open or only close a nest. They are the slowest, and seldom pay."""
_PRICE_STEP = 0.1
"""Of lambda per round. Higher: it follows the layout sooner, and oscillates."""
_FITTING_STEP = 0.2
"""While the chains are fitted it grows with rho, by this share of it, as in the method of multipliers."""
_MOMENTUM = 0.8
"""Meanwhile it helps the prices' common level along, which hardly any hours answer to. Higher: it overshoots."""
_PENALTY = 0.02
"""Added each round that a nest stays overloaded. Higher: it fits sooner, and more wastefully."""
_KICKS = 0.3
"""Per nest and round, while the chains are fitted. They exchange big points, which no single response can."""
_KICKED_NESTS = 100
"""A larger map gets the kicks of so many nests. They would delay its plan, and its neighbourhoods get them later."""
_BIG = 0.1
"""A point is big if it takes this share of a nest. With fewer big points there are fewer kicks, and more rounds."""
_FITTING_ROUNDS = (200, 60)
"""With no big points, and with only such. A round with kicks takes about three times as long.
A hasty annealing, or one of a huge map, takes the fewer."""
_RESCUE_ROUNDS = 150
"""If nothing has fitted, this many rounds more may open nests under ever higher penalties. On a large map that is
the rule, since some nest or other is always overloaded, and the penalties rise in as few as a fifth of the rounds."""
_RESCUE_MOVES = 2
"""Per overloaded nest and round, and as many kicks. More: fewer nests are opened in vain, in slower rounds."""
_LAST_PENALTY = 1e6
"""How far the penalties rise meanwhile. At last the least overload must outweigh a nest."""


def schedule(problem: Problem, is_open: Bools, rounds: int, hasty: bool) -> list[Floats]:
    """The stages of moving, fitting and rescue, each a table with the fields of a `Schedule` in every row."""
    free = is_open & ~problem.required
    nests = is_open if is_open.any() else np.ones(problem.n_sites, dtype=bool)
    service = np.minimum(assign(problem, is_open)[0], problem.dearest()).sum() / max(is_open.sum(), 1)
    money = float(service + problem.fixed[free if free.any() else nests].mean()) or 1.0
    hours = float(problem.capacity[free if free.any() else nests].mean()) or float(problem.hours.max()) or 1.0
    soft, firm, hard = (share * money / hours**2 for share in (_HASTY_RHO if hasty else _RHO))
    noise, price_step, penalty = np.multiply(_NOISE, money), _PRICE_STEP * money / hours**2, _PENALTY * money / hours
    need = problem.by_point(np.minimum, problem.hours)
    big = float(need[need > _BIG * hours].sum() / (need.sum() or 1.0))
    kicking = min(max(4 * big - 0.5, 0.0), 1.0, _KICKED_NESTS / max(is_open.sum(), 1))
    is_huge = is_open.sum() > 5 * _KICKED_NESTS
    count = int(np.interp(1 if hasty or is_huge else kicking, (0, 1), _FITTING_ROUNDS)) + rounds // 2
    early = np.arange(count) < count / 2
    moving = Schedule(
        rho=np.geomspace(soft, firm, rounds),
        temperature=money * np.geomspace(*_TEMPERATURE, rounds),
        noise=noise[0],
        moves=_MOVES,
        add_drop_share=_ADD_DROP_SHARE,
        leeway=_LEEWAY * money,
        kicks=0,
        price_step=price_step,
        momentum=0,
        penalty=0,
        least_penalty=0,
    )
    fitting = moving._replace(
        rho=np.geomspace(firm, hard, count),
        temperature=0,
        noise=np.geomspace(noise[0], noise[1], count),
        moves=0,
        kicks=kicking * _KICKS,
        price_step=np.where(early, price_step + _FITTING_STEP * np.geomspace(firm, hard, count), 0),
        momentum=np.where(early, _MOMENTUM, 0),
        penalty=np.where(early, 0, penalty),
    )
    tries = int(_RESCUE_ROUNDS * np.clip(2 * _KICKED_NESTS / max(is_open.sum(), 1), 1 / 5, 1))
    least_penalty = np.geomspace(penalty, _LAST_PENALTY * penalty, tries)
    rescue = Schedule(
        rho=hard,
        temperature=money * _TEMPERATURE[1],
        noise=0,
        moves=_RESCUE_MOVES,
        add_drop_share=0.5,
        leeway=np.inf,
        kicks=_RESCUE_MOVES,
        price_step=0,
        momentum=0,
        penalty=least_penalty,
        least_penalty=least_penalty,
    )
    stages = moving, fitting, rescue
    return [np.column_stack(np.broadcast_arrays(*stage)).astype(np.float64) for stage in stages]
