"""The typed keywords of nestloc/options/keywords.py agree with the options, and with what each function accepts."""

import inspect
import operator
import pydoc
import re
import typing

import pytest

import nestloc
from nestloc.analysis.simulate import SimulationOptions
from nestloc.analysis.workload import WorkloadOptions
from nestloc.options import keywords
from nestloc.options.method import APPLIES, MethodOptions
from nestloc.options.signatures import KEYWORDS_HEADING
from nestloc.output.options import OutputOptions, ReportOptions
from nestloc.problem.options import ProblemOptions
from nestloc.reading.options import ReadOptions
from tests import surface

GROUPS = {
    "ReadKeywords": [ReadOptions, ProblemOptions],
    "ProblemKeywords": [ProblemOptions],
    "ArrayKeywords": [ProblemOptions],
    "MethodKeywords": [MethodOptions],
    "SimulationKeywords": [SimulationOptions],
    "WriteKeywords": [OutputOptions, ReportOptions, WorkloadOptions],
}
REFUSED = {
    "example": {"sites", "depots"},
    "from_distance_matrix": {"no_fly", "permit", "terrain", "terrain_unit"},
    "compare": {"method"},
    "solve_model": (MethodOptions.specs().keys() - APPLIES["milp"]) | {"method", "formulation"},
}
"""Options that a function knows only to say why it does not take them."""
FUNCTIONS = [
    *("read", "example", "from_arrays", "from_distance_matrix", "Instance.with_options", "solve", "solve_model"),
    *("compare", "simulate", "sweep", "write", "Relaxation", "tradeoff", "from_costs"),
]


def type_for(group, name):
    """None where the option's declaration does not settle it."""
    spec = group.specs()[name]
    if spec.choices:
        return "str"
    return {bool: "bool", int: "WholeNumber", float: "NumberOrInf" if spec.allow_inf else "Number"}.get(
        group.kind(name)
    )


@pytest.mark.parametrize("typed", GROUPS)
def test_every_option_has_a_keyword_of_its_type(typed):
    typing.get_type_hints(getattr(keywords, typed))  # Every type is defined.
    written = {name: hint.__forward_arg__ for name, hint in getattr(keywords, typed).__annotations__.items()}
    for group in GROUPS[typed]:
        for name in group.specs():
            kind = type_for(group, name)
            advice = f"{typed} in nestloc/options/keywords.py needs the line `{name}: {kind or 'TYPE'} | None`."
            assert written.get(name, "").endswith(" | None"), advice
            assert kind is None or written[name] in (f"{kind} | None", "OneOrEach | None"), advice


@pytest.fixture(scope="module")
def accepted():
    return surface.keywords()


@pytest.mark.parametrize("name", FUNCTIONS)
def test_the_signature_and_the_help_show_the_keywords_that_are_accepted(name, accepted):
    function = operator.attrgetter(name)(nestloc)
    parameters = inspect.signature(function).parameters
    declared = function.__init__ if inspect.isclass(function) else function
    added = {key for key, p in parameters.items() if p.kind is p.KEYWORD_ONLY} - declared.__annotations__.keys()
    assert added == set(accepted[name]) - REFUSED.get(name, set()) - declared.__annotations__.keys()
    shown = pydoc.plain(pydoc.render_doc(function))
    assert all(re.search(rf"\b{key}: '[^']+' = ", shown) for key in added) and KEYWORDS_HEADING in shown


def test_no_public_function_hides_its_keywords():
    open_ended = {
        name for name, parameters in surface.arguments().items() if any("VAR_KEYWORD" in p for p in parameters)
    }
    assert open_ended == {*FUNCTIONS, "Result.checked", "TradeoffPlan.checked"}  # These take the fields of a result.


def test_the_help_gives_an_options_meaning_and_default():
    assert "- `levels`: Most nests in a point's chain, backups included. Default: 3." in nestloc.read.__doc__


def test_an_unknown_keyword_is_still_an_input_error():
    with pytest.raises(nestloc.InputError, match="Did you mean 'time_limit'"):
        nestloc.solve(nestloc.example(43), **{"time_limt": 3})
