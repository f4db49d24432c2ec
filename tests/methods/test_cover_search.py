"""The covering search against a recount, and against HiGHS."""

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import LinearConstraint, milp

import nestloc
from nestloc.methods.kernels.covering import LACKING, NESTS
from nestloc.methods.search.cover_search import CoverSearch
from nestloc.methods.solve import prepare
from tests.towns import town


def reaches(problem):
    return sparse.csr_array((np.ones(len(problem.site)), problem.site, problem.start))


@pytest.mark.parametrize("options", [{}, {"unequal": True}, {"min_levels": 2, "radius": 3}], ids=str)
def test_it_finds_the_cheapest_cover_and_keeps_its_counts(options):
    task = prepare(nestloc.example(117, **options))
    problem = task.problem._replace(opening=task.problem.opening._replace(required=np.arange(117) == 5))
    matrix, layout = reaches(problem), task.cover | problem.required
    rows = LinearConstraint(matrix, problem.min_levels)
    least = milp(problem.fixed, constraints=rows, integrality=np.ones(117), bounds=(problem.required, 1)).fun

    search = CoverSearch(problem, layout)
    while (found := search.cheaper_than(problem.fixed[layout].sum())) is not None:
        layout = found
        assert layout[5] and (matrix @ layout >= problem.min_levels).all()
    assert problem.fixed[layout].sum() == pytest.approx(least)

    cover = search.cover
    spare = matrix @ cover.is_open - problem.min_levels
    assert (cover.spare == spare).all()
    assert sorted(cover.lacking[: cover.counts[LACKING]]) == np.flatnonzero(spare < 0).tolist()
    assert sorted(cover.nests[: cover.counts[NESTS]]) == np.flatnonzero(cover.is_open).tolist()
    expected = np.where(cover.is_open, (cover.weight * (spare < 1)) @ matrix, (cover.weight * (spare < 0)) @ matrix)
    assert (cover.need == expected).all()


def test_a_city_gets_a_plan_near_its_least_cover(tmp_path):
    result = nestloc.solve(town(tmp_path, 2000, 1, max_nests=76), max_iterations=1)
    assert len(result.nests) <= 76


def test_a_first_layout_with_no_radius_keeps_the_limits(tmp_path):
    for options in ({}, {"max_nests": 2}):
        task = prepare(town(tmp_path, 520, 1, radius=np.inf, **options))
        assert task.cover.any() and task.problem.opening.allows(task.cover)
