"""A result in a planner's words."""

from nestloc.analysis.workload import WorkloadOptions
from nestloc.cli.terminal import print_table, say
from nestloc.output.facts import Facts
from nestloc.output.failures import failure_model_in_words, unavoidable_in_words
from nestloc.output.wording import count, percent, verdict
from nestloc.problem.instance import Instance
from nestloc.problem.result import Result

_NESTS_LISTED = 40
_FULL = 0.95


def print_summary(instance: Instance, result: Result) -> None:
    facts = Facts(instance, result, WorkloadOptions())
    say(f"{count(len(result.nests), 'nest')} for {count(len(instance.points), 'point')}")
    more = len(result.nests) - _NESTS_LISTED
    say("Nests: " + (", ".join(result.nests[:_NESTS_LISTED]) or "none") + (f" and {more:,} more" if more > 0 else ""))

    say(f"\nExpected cost over {instance.options.years:g} year{'' if instance.options.years == 1 else 's'}")
    parts = facts.cost_parts | {"Total": result.total_cost}
    print_table(["", ""], [[f"  {name}", f"{amount:,.2f}"] for name, amount in parts.items()])

    say(f"\nPoints with a backup nest: {percent(float((facts.backups > 0).mean()))}")
    say(f"Visits left to crews: {percent(facts.crew_share)}")

    if instance.fails_together:
        say(failure_model_in_words(instance))
        say(unavoidable_in_words(instance, result.costs.manual))
    if instance.airspace is not None:
        from nestloc.output.no_fly import in_words

        say("\n".join(in_words(instance, facts.plan)))
    if len(facts.crews_alone):
        say(f"Points left to crews alone: {len(facts.crews_alone):,}")
    if instance.capacity_hours is not None:
        say(f"Nests at over {_FULL:.0%} of their capacity: {(facts.load > _FULL).sum():,}")

    say(f"\n{verdict(result)}")
    if result.method != "evaluate":
        proof = "" if result.gap is None else f"lower bound {result.lower_bound:,.2f}, gap {result.gap:.4%}, "
        solver = f" on {result.solver}" if result.solver else ""
        say(f"Status {result.status}: {proof}{result.seconds:.2f} s ({result.method}{solver})")
