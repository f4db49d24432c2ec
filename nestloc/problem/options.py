"""The problem options. The defaults are those of Gao and Yu (2026), section 3.1."""

from dataclasses import dataclass

from nestloc.options import Options, option
from nestloc.problem.limits import MAX_LEVELS


@dataclass(frozen=True)
class ProblemOptions(Options):
    """The numbers that define a problem. A value in a site's own column wins over the option."""

    radius: float = option(
        2.0, "How far a nest reaches, one way; inf for no limit.", metavar="KM", at_least=0, allow_inf=True
    )
    levels: int = option(3, "Most nests in a point's chain, backups included.", at_least=1, at_most=MAX_LEVELS)
    failure_prob: float = option(0.2, "Share of the time that a nest is down.", metavar="P", at_least=0, below=1)
    max_nests: int | None = option(None, "Most open nests, existing ones included.", at_least=0)
    budget: float | None = option(None, "Cap on the construction cost.", at_least=0, allow_inf=True)
    years: float = option(5.0, "Planning horizon.", above=0)
    lifetime: float = option(5.0, "Years that a nest lasts.", above=0)
    purchase_cost: float = option(10_000.0, "Price of a nest.", at_least=0)
    install_cost: float = option(5_000.0, "Cost of installing a nest.", at_least=0)
    maintenance_cost: float = option(1_000.0, "Upkeep of a nest, per year.", at_least=0)
    salvage: float = option(0.0, "Value of a nest at the end of its life.", at_least=0)
    fixed_cost: float | None = option(None, "Whole cost of a nest, in place of its parts.", at_least=0)
    flight_cost: float = option(1.0, "Cost of a drone, per km.", at_least=0)
    manual_cost: float = option(10.0, "Cost of a crew, per km from its depot.", at_least=0)
    round_trip: bool = option(False, "Pay for the way back too, for drones and crews.")
