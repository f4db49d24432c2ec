"""A result in a planner's words."""

import numpy as np

from nestloc.cli.terminal import print_table, say
from nestloc.problem.instance import Instance
from nestloc.problem.plan import NO_NEST, service
from nestloc.problem.result import Result
from nestloc.report.wording import count, percent, verdict

_NESTS_LISTED = 40


def print_summary(instance: Instance, result: Result) -> None:
    plan, costs = result.plan(instance), result.costs
    say(f"{count(len(result.nests), 'nest')} for {count(len(instance.points), 'point')}")
    more = len(result.nests) - _NESTS_LISTED
    say("Nests: " + ", ".join(result.nests[:_NESTS_LISTED]) + (f" and {more:,} more" if more > 0 else ""))

    say(f"\nExpected cost over {instance.options.years:g} year{'' if instance.options.years == 1 else 's'}")
    parts = {"Construction": costs.construction, "Flights": costs.flight, "Crews": costs.manual, "Total": costs.total}
    print_table(["", ""], [[f"  {name}", f"{amount:,.2f}"] for name, amount in parts.items()])

    backed_up = ((plan.chains != NO_NEST).sum(axis=1) > 1).mean()
    say(f"\nPoints with a backup nest: {percent(float(backed_up))}")
    if instance.visits.any():
        by_crew = np.average(service(instance, plan).crew_probability, weights=instance.visits)
        say(f"Visits left to crews: {percent(float(by_crew))}")

    say(f"\n{verdict(result)}")
    if result.method != "evaluate":
        proof = "" if result.gap is None else f"lower bound {result.lower_bound:,.2f}, gap {result.gap:.4%}, "
        solver = f" on {result.solver}" if result.solver else ""
        say(f"Status {result.status}: {proof}{result.seconds:.2f} s ({result.method}{solver})")
