"""Between an instance and the Pyomo models: which model, how large, its data, and its solution as a plan."""

import importlib
import math
from typing import Any, NamedTuple

import numpy as np

from nestloc.errors import InputError, SolverError
from nestloc.messages import advised, given, named
from nestloc.methods.kernels.problem import restrict
from nestloc.methods.mathematics.presolve import as_stated
from nestloc.methods.mathematics.pyomo_data import pyomo_data
from nestloc.problem.coverage import require_reach
from nestloc.problem.instance import Instance
from nestloc.problem.plan import NO_NEST, Plan

MAX_NONZEROS = {"paper": 5_000_000, "level": 10_000_000, "chain": 10_000_000}
"""Beyond this a model takes gigabytes and minutes to build, and no solver that we know of finishes it."""


class Size(NamedTuple):
    """A close estimate, made before anything is built."""

    variables: float
    rows: float
    nonzeros: float


def model_name(instance: Instance, formulation: str) -> str:
    """The module of `nestloc_models` that a formulation means for this instance."""
    if formulation not in ("paper", "strong"):
        raise InputError(f"{named('formulation')} must be one of paper, strong, not {formulation!r}.")
    if instance.fails_together:
        if formulation == "paper":
            cause = named("zone_failure_prob" if instance.places.outages is None else "outages")
            raise InputError(
                f"{given(formulation='paper')} cannot state {cause}: its nests fail independently. "
                f"Use {advised(formulation='strong')}."
            )
        return "chain"
    return "paper" if formulation == "paper" else "level" if instance.equal_failure_prob else "chain"


def abstract_model(name: str) -> Any:
    return importlib.import_module(f"nestloc_models.{name}").model


def point_sizes(instance: Instance, name: str) -> Size:
    """The size of each point's share of a model, as arrays."""
    reach, levels = np.diff(instance.reach.start).astype(float), instance.levels
    if name == "chain":
        from scipy.special import comb

        cheap = instance.flight_cost() < instance.crew_cost[instance.reach.point]
        worth_trying, fewest = np.bincount(instance.reach.point[cheap], minlength=len(reach)), instance.min_levels
        if instance.capacity_hours is None:
            longer = sum(comb(worth_trying, k) * (k > fewest) for k in range(1, levels + 1))
            chains = comb(reach, fewest) + longer
        else:
            chains = sum(comb(reach, k) * math.factorial(k) * (k >= fewest) for k in range(levels + 1))
        per_chain = levels + 1 if instance.capacity_hours is None else 2 * levels + 1
        return Size(chains, reach + 1, reach + per_chain * chains)
    links, rows = reach * levels + levels + 1, reach + levels + 3
    if name == "paper":
        return Size(3 * links, rows + 4 * links, links * (10 + reach * (levels - 1) / levels))
    if name == "flow" and not instance.equal_failure_prob:
        return Size(2 * links, rows + links, 8 * links)
    return Size(links, rows, 2 * links + reach)


def estimate_size(instance: Instance, name: str) -> Size:
    variables, rows, nonzeros = (float(np.sum(part)) for part in point_sizes(instance, name))
    return Size(variables + len(instance.sites), rows + 2, nonzeros + 2 * len(instance.sites))


def model_data(instance: Instance) -> dict[str, Any]:
    """The sets and parameters of the models, by id."""
    usable = restrict(as_stated(instance), np.flatnonzero(~instance.forbidden))
    return pyomo_data(usable, instance.points.ids, instance.sites.ids)


def refuse_hopeless(instance: Instance, name: str) -> None:
    size = estimate_size(instance, name)
    if size.nonzeros > MAX_NONZEROS[name]:
        instead = advised(method="exact")
        if name == "paper":
            instead = f"{advised(formulation='strong')} or {instead}"
        raise InputError(
            f"The {name} formulation would have about {size.variables:,.0f} variables and {size.nonzeros:,.0f} "
            f"non-zeros here, too many to solve (the limit is {MAX_NONZEROS[name]:,} non-zeros). Use {instead}."
        )


def build_model(instance: Instance, formulation: str = "strong") -> Any:
    """The instance as a concrete Pyomo model, indexed by the ids of its points and sites.

    Every formulation has `z[j]`, `uses[i, j]`, `service_cost[i]`, `construction_cost` and `total_cost`. Add
    constraints as you like, then call `solve_model`.

    >>> model = nestloc.build_model(nestloc.example(43))
    >>> len(model.z), model.z["P1"].is_binary()
    (43, True)
    """
    name = model_name(instance, formulation)
    require_reach(instance)
    refuse_hopeless(instance, name)
    return abstract_model(name).create_instance({None: model_data(instance)})


def choice_variables(model: Any) -> list[Any]:
    """The variables that choose the chains."""
    return list(model.w.values()) if hasattr(model, "w") else [*model.x.values(), *model.x_crew.values()]


def _open_sites(model: Any) -> list[str]:
    return [j for j, z in model.z.items() if (z.value or 0) > 0.5]


def read_layout(instance: Instance, model: Any) -> np.ndarray:
    is_open = np.zeros(len(instance.sites), dtype=bool)
    is_open[[instance.sites.index[j] for j in _open_sites(model)]] = True
    return is_open


def read_chains(model: Any) -> dict[str, list[str]]:
    """The chain of each point, in a model whose choice variables are whole."""
    chains: dict[str, list[str]] = {i: [] for i in model.POINTS}
    if hasattr(model, "w"):
        return chains | {i: list(model.chains[i][k]) for (i, k), w in model.w.items() if w.value > 0.5}
    for _, i, j in sorted((level, i, j) for (i, j, level), x in model.x.items() if x.value > 0.5):
        chains[i].append(j)
    return chains


def read_plan(instance: Instance, model: Any) -> Plan:
    """The plan in a model whose choice variables are whole."""
    chains = read_chains(model)
    if list(chains) != list(instance.points.ids):
        raise SolverError("The model was built from another instance.")
    return Plan.from_ids(instance, _open_sites(model), chains)


def write_plan(instance: Instance, plan: Plan, model: Any) -> None:
    """Give a plan's values to the model's integer variables, as a warm start."""
    for j, z in model.z.items():
        z.value = int(plan.is_open[instance.sites.index[j]])
    if model.name != "paper" and not model.CAPPED:
        return
    for variable in choice_variables(model):
        variable.value = 0
    for i, row in zip(instance.points.ids, plan.chains.tolist(), strict=True):
        chain = tuple(instance.sites.ids[j] for j in row if j != NO_NEST)
        if hasattr(model, "w"):
            model.w[i, model.chains[i].index(chain)].value = 1
            continue
        for level, j in enumerate(chain, start=1):
            model.x[i, j, level].value = 1
        model.x_crew[i, len(chain) + 1].value = 1
