"""`nestloc simulate`."""

import dataclasses
from functools import partial
from pathlib import Path

from nestloc.analysis.losses import NestLoss
from nestloc.analysis.simulate import Sample, Simulation, SimulationOptions
from nestloc.analysis.simulate import simulate as simulate_layout
from nestloc.cli.deliver import writing_afterwards
from nestloc.cli.flags import Given, JsonFlag, OutFlag, PointsArgument, with_options
from nestloc.cli.hours import load_without_report
from nestloc.cli.layout import NestsFlag, PlanFlag, layout
from nestloc.cli.terminal import print_json, print_table, say
from nestloc.files import output_folder, require_replaceable, write_csv, write_json, write_together
from nestloc.output.vocabulary import vocabulary
from nestloc.output.wording import count, money, percent
from nestloc.problem.instance import Instance
from nestloc.problem.options import ProblemOptions
from nestloc.reading.options import ReadOptions
from nestloc.reading.results import load_result

_FILES = ("simulation.json", "losses.csv")
_LOSSES_SHOWN = 15


@with_options(ReadOptions, ProblemOptions, SimulationOptions)
def simulate(
    points: PointsArgument,
    given: Given,
    nests: NestsFlag = None,
    plan: PlanFlag = None,
    as_json: JsonFlag = False,
    out: OutFlag = None,
) -> None:
    """Draw failures of a layout at random, and price each nest's loss."""
    # Unless the plan was made for groups of sites that fail together, it keeps the chains of independent failures,
    # and the groups fail only in the simulation.
    group_option = {name: given[name] for name in given.keys() & {"zone_failure_prob"}}
    instance = load_without_report(points, {name: given[name] for name in given.keys() - group_option})
    made_for_groups = plan is not None and "zone_failure_prob" in load_result(plan).options
    if group_option and (made_for_groups or instance.fails_together or instance.capacity_hours is not None):
        instance = instance.with_options(**group_option)
    named = layout(instance, nests, plan)
    if out is not None:
        require_replaceable(output_folder(out), _FILES)
    simulation = simulate_layout(
        instance, named.nests, named.assignments, **SimulationOptions.pick(given), **group_option
    )
    with writing_afterwards(out, lambda to: write_together(to, _FILES, partial(_write, simulation))):
        if as_json:
            print_json(simulation.to_dict())
        else:
            _print_samples(instance, simulation)
            _print_daily(simulation)
            _print_losses(instance, simulation.losses)


def _write(simulation: Simulation, folder: Path) -> None:
    write_json(folder / "simulation.json", simulation.to_dict())
    header = [entry.name for entry in dataclasses.fields(NestLoss)]
    write_csv(folder / "losses.csv", header, map(dataclasses.astuple, simulation.losses))


def _print_samples(instance: Instance, simulation: Simulation) -> None:
    title = "Independent" if instance.places.outages is None else "As in the history"
    unserved = "Demand lost" if instance.stated_by_costs else "Visits by crews"
    samples: dict[str, Sample] = {title: simulation}
    if simulation.zone_stress is not None:
        samples[f"Zones down {percent(simulation.zone_failure_prob or 0)}"] = simulation.zone_stress
    nests, expected = count(len(simulation.nests), "nest"), money(simulation.expected_cost)
    if simulation.zone_expected_cost is not None:
        expected += f", and {money(simulation.zone_expected_cost)} with the zones"
    say(f"{simulation.draws:,} draws of {nests}, seed {simulation.seed}. The formula gives {expected}.\n")
    print_table(
        ["Failures", "Mean cost", "Standard error", "95th percentile", unserved],
        [
            [name, money(one.mean_cost), money(one.std_error), money(one.p95_cost), percent(one.crew_share)]
            for name, one in samples.items()
        ],
    )


def _print_daily(simulation: Simulation) -> None:
    if (daily := simulation.daily) is None:
        return
    solved = f"{simulation.daily_draws:,} of the draws" if simulation.daily_draws else "every state of the nests"
    say(f"\nThose figures let a nest pass its hours. With the best dispatch within them, in {solved}:\n")
    row = [money(daily.mean_cost), money(daily.std_error), percent(daily.crew_share), percent(daily.short_share)]
    print_table(["", "Mean cost", "Standard error", "Visits by crews", "Nest-days short"], [["Day by day", *row]])


def _print_losses(instance: Instance, losses: list[NestLoss]) -> None:
    say(f"\nIf one nest were lost for {'good' if instance.stated_by_costs else 'the whole horizon'}:\n")
    print_table(
        ["Nest", "Extra cost", "Points affected", f"Left to {vocabulary(instance).fallback}"],
        [
            [
                loss.nest,
                "no crew price" if loss.extra_cost is None else money(loss.extra_cost),
                f"{loss.points_affected:,}",
                f"{loss.points_left_to_crews:,}",
            ]
            for loss in losses[:_LOSSES_SHOWN]
        ],
    )
    if len(losses) > _LOSSES_SHOWN:
        say(f"... and {len(losses) - _LOSSES_SHOWN:,} more; --json and --out give them all.")
