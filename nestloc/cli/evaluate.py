"""`nestloc evaluate`."""

from nestloc.analysis.workload import WorkloadOptions
from nestloc.cli.deliver import deliver, prepare
from nestloc.cli.flags import Given, JsonFlag, OutFlag, PointsArgument, with_options
from nestloc.cli.layout import NestsFlag, PlanFlag, layout
from nestloc.cli.terminal import load
from nestloc.output.options import OutputOptions, ReportOptions
from nestloc.problem.options import ProblemOptions
from nestloc.reading.options import ReadOptions


@with_options(ReadOptions, ProblemOptions, WorkloadOptions, ReportOptions, OutputOptions)
def evaluate(
    points: PointsArgument,
    given: Given,
    nests: NestsFlag = None,
    plan: PlanFlag = None,
    as_json: JsonFlag = False,
    out: OutFlag = None,
) -> None:
    """Cost a given layout, with the best chain for each point."""
    from nestloc.analysis.evaluate import evaluate as evaluate_layout

    instance = load(points, given)
    named = layout(instance, nests, plan)
    prepare(given, out, instance, as_json=as_json)
    deliver(instance, evaluate_layout(instance, *named), given, as_json=as_json, out=out)
