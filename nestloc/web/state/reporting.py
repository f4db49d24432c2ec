"""The options that change only what is said about a plan. To change one of them is no reason to solve again."""

from typing import Any

from nestloc.analysis.workload import WorkloadOptions
from nestloc.output.options import ReportOptions
from nestloc.web.state.inputs import Inputs

_NAMES = (*WorkloadOptions.specs(), *ReportOptions.specs())


def report_options(inputs: Inputs) -> dict[str, Any]:
    return {name: inputs.options[name] for name in _NAMES if name in inputs.options}


def problem_of(inputs: Inputs) -> Inputs:
    """All that the search depends on."""
    return inputs.with_options(dict.fromkeys(_NAMES))


def with_report_options(inputs: Inputs, source: Inputs) -> Inputs:
    """The problem of `inputs`, with the report options of `source`."""
    return problem_of(inputs).with_options(report_options(source))
