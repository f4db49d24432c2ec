"""A(S) for the kernels, where nests fail together. The plain form is `problem/joint_failures.py`."""

from nestloc.methods.kernels.compile import helper, inlined
from nestloc.methods.kernels.problem import END, Problem
from nestloc.problem.arrays import Ints


@inlined
def group_is_up(problem: Problem, chain: Ints, length: int, group: int) -> float:
    """Independent groups: the chance that one is not out, given that the first `length` nests of a chain are down."""
    joint, alone = problem.joint, 1.0
    for level in range(length):
        j = problem.site[chain[level]]
        alone *= problem.p[j] if joint.group[j] == group else 1.0
    up = (1 - joint.out[group]) * alone
    return up / (joint.out[group] + up) if up > 0 else 0.0


@helper
def all_down(problem: Problem, chain: Ints, length: int) -> float:
    joint = problem.joint
    if len(joint.weight) == 0:
        chance = 1.0
        for level in range(length):
            j = problem.site[chain[level]]
            chance *= 1 - (1 - problem.p[j]) * group_is_up(problem, chain, level, joint.group[j])
        return chance
    total = 0.0
    for t in range(len(joint.weight)):
        chance = joint.weight[t]
        for level in range(length):
            j = problem.site[chain[level]]
            chance *= 1 - (1 - problem.p[j]) * joint.up[joint.group[j], t]
        total += chance
    return total


@inlined
def also_down(problem: Problem, chain: Ints, level: int, reached: float) -> float:
    return all_down(problem, chain, level + 1)


@helper
def chain_cost(problem: Problem, i: int, chain: Ints) -> float:
    """Each nest flies the share by which it lowers the chance that all are down."""
    cost, reached = 0.0, 1.0
    for level in range(len(chain)):
        if chain[level] != END:
            rest = all_down(problem, chain, level + 1)
            cost, reached = cost + (reached - rest) * problem.cost[chain[level]], rest
    return cost + reached * problem.crew[i]
