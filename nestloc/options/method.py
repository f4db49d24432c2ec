"""The method options, and the rules for which of them go together."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from nestloc.errors import InputError
from nestloc.messages import advised, given, named, to_drop
from nestloc.options import Options, option, reject_unknown


def _setting(help: str, **spec: Any) -> Any:
    """A setting of the paper's algorithm. Its default comes from the preset."""
    return option(None, help, panel="Lagrangian and annealing settings (defaults: see --preset)", **spec)


@dataclass(frozen=True)
class MethodOptions(Options):
    """How to solve. `resolve` builds one with the method settled and the preset filled in."""

    method: str = option(
        "auto",
        "auto takes exact, the fastest, unless another option asks for milp or lagrangian.",
        choices=("auto", "exact", "milp", "lagrangian", "anneal"),
    )
    solver: str = option("auto", "MILP backend: highs, cbc, gurobi or any Pyomo solver.", metavar="NAME")
    formulation: str = option("strong", "Which MILP to build.", choices=("paper", "strong"))
    subproblem: str = option("dp", "How lagrangian solves each point.", choices=("dp", "milp"))
    preset: str = option("tuned", "Settings of lagrangian and anneal.", choices=("paper", "tuned"))
    gap: float = option(1e-4, "Stop once proven this close to the best (0.01 is 1%).", at_least=0, below=1)
    time_limit: float = option(
        300.0, "Stop with the best plan so far after this long.", metavar="SECONDS", above=0, allow_inf=True
    )
    max_iterations: int | None = option(
        None, "Most rounds (lagrangian), steps (anneal) or tree nodes (exact).", at_least=1, at_most=10**15
    )
    seed: int = option(0, "Seed of the random choices.", at_least=0, at_most=2 * 10**9)
    workers: int | None = option(None, "Most threads or processes to use.", at_least=1, at_most=1024)

    step_factor: float = _setting("First step factor, lambda_0.", above=0)
    step_divisor: float = _setting("What divides the step factor, theta.", above=1)
    step_patience: int = _setting("Rounds with no better bound before it is divided.", at_least=1)
    min_step_factor: float = _setting("Stop below this step factor.", at_least=0)
    anneal_after: int = _setting("Rounds with no better plan before annealing, N.", at_least=1)
    anneal_steps: int = _setting("Steps of each such annealing.", at_least=0, at_most=10**15)
    repair_steps: int = _setting("Draws in one attempt at repair.", at_least=1, at_most=10**15)
    eta1: float = _setting("Weight of the visits that a site covers.", at_least=0)
    eta2: float = _setting("Weight of a site's mean distance.", at_least=0)
    eta3: float = _setting("Weight of a site's visits per km.", at_least=0)
    epsilon: float = _setting("Smoothing of visits per km.", above=0)
    temperature: float = _setting("First temperature.", above=0)
    min_temperature: float = _setting("Annealing stops below this temperature.", at_least=0)
    cooling: float = _setting("Cooling factor per step.", above=0, below=1)

    @property
    def cores(self) -> int:
        """`workers`, or as many as this process may use."""
        usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
        return self.workers or min(usable or 1, 8)

    def as_json(self) -> dict[str, Any]:
        """The options that apply to the method."""
        return {name: value for name, value in super().as_json().items() if name in APPLIES[self.method]}


_ALWAYS = {"method", "time_limit", "seed"}
ANNEALING = {"repair_steps", "eta1", "eta2", "eta3", "epsilon", "temperature", "min_temperature", "cooling"}
APPLIES = {
    "exact": _ALWAYS | {"gap", "workers", "max_iterations"},
    "milp": _ALWAYS | {"gap", "workers", "solver", "formulation"},
    "anneal": _ALWAYS | ANNEALING | {"preset", "max_iterations"},
    "lagrangian": set(MethodOptions.specs()),
}
"""The options that each method uses. Giving it any other is an error."""

_PUBLISHED: dict[str, Any] = {
    "gap": 0.005,
    "max_iterations": 500,
    "time_limit": 3600.0,
    "step_factor": 2.0,
    "step_divisor": 1.2,
    "step_patience": 10,
    "min_step_factor": 1e-5,
    "anneal_after": 80,
    "anneal_steps": 5000,
    "repair_steps": 100,
    "eta1": 0.001,
    "eta2": 1.0,
    "eta3": 0.001,
    "epsilon": 0.5,
    "temperature": 20.0,
    "min_temperature": 1e-5,
    "cooling": 0.995,
}
_TUNED = _PUBLISHED | {
    "gap": MethodOptions.gap,
    "time_limit": MethodOptions.time_limit,
    "max_iterations": 2000,
    "step_patience": 40,
    "min_step_factor": 0.2,
    "anneal_steps": 2000,
    "temperature": None,  # Annealing then sets its schedule from the instance's costs.
    "min_temperature": 0.0,
    "cooling": None,
}
PRESETS: dict[tuple[str, str], dict[str, Any]] = {
    ("lagrangian", "paper"): _PUBLISHED,
    ("lagrangian", "tuned"): _TUNED,
    ("anneal", "paper"): _PUBLISHED | {"max_iterations": 20_000},
    ("anneal", "tuned"): _TUNED | {"max_iterations": None},
}


def resolve(keywords: Mapping[str, Any]) -> MethodOptions:
    """Settle the method, refuse options that it would ignore, and fill in the preset."""
    reject_unknown(keywords, MethodOptions.specs())
    chosen = MethodOptions.pick(keywords)
    if not isinstance(chosen.get("solver", ""), str):
        raise InputError(f"{named('solver')} must be a name, not {chosen['solver']!r}.")
    MethodOptions(**chosen)  # A bad value is reported before a bad combination.
    chosen = {name: value for name, value in chosen.items() if value != "auto"}
    is_method_chosen = "method" in chosen
    method = chosen.setdefault("method", _implied_method(chosen))
    if method == "exact" and chosen.get("solver") == "highs":  # That is what it runs on.
        del chosen["solver"]
    for name in chosen:
        if name not in APPLIES[method]:
            users = " or ".join(advised(method=other) for other in APPLIES if name in APPLIES[other])
            error = InputError(f"{to_drop(name)} has no effect with {given(method=method)}. Drop it, or use {users}.")
            raise error.fixed_by({"method": None}) if is_method_chosen else error
    wants_milp = [name for name in ("solver", "formulation") if name in chosen]
    if method == "lagrangian" and wants_milp and chosen.setdefault("subproblem", "milp") == "dp":
        raise InputError(
            f"{named(wants_milp[0])} has no effect with {given(subproblem='dp')}. Use {advised(subproblem='milp')}."
        )
    return MethodOptions(**PRESETS.get((method, chosen.get("preset", MethodOptions.preset)), {}) | chosen)


def idle_method_options(settled: Mapping[str, Any]) -> tuple[str, ...]:
    """Those that apply to the method, but that these settings do not use. `resolve` refuses them if they are given."""
    return ("solver", "formulation") if settled.get("subproblem") == "dp" else ()


def refuse_with_capacity(options: MethodOptions) -> None:
    """The paper's annealing assumes that a layout fixes the chains, which is not so under a capacity."""
    if options.method == "anneal":
        raise InputError(
            f"{given(method='anneal')} cannot honour {named('capacity_hours')}. "
            f"Use {advised(method='exact')}, milp or lagrangian."
        )
    if options.method != "lagrangian":
        return
    for name in ("temperature", "min_temperature", "cooling"):
        if getattr(options, name) != PRESETS["lagrangian", options.preset][name]:
            raise InputError(
                f"{to_drop(name)} has no effect with {named('capacity_hours')}, which anneals in its own way. Drop it."
            )


def _implied_method(chosen: Mapping[str, Any]) -> str:
    if chosen.keys() - APPLIES["exact"] - APPLIES["milp"]:
        return "lagrangian"
    return "milp" if chosen.keys() & {"solver", "formulation"} else "exact"
