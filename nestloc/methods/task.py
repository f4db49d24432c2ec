"""What a method is given. Every method is a function from a task and a run to the reason why it stopped."""

from typing import NamedTuple

from nestloc.methods.kernels.problem import Part, Problem
from nestloc.methods.options import MethodOptions
from nestloc.problem.arrays import Bools, Ints
from nestloc.problem.instance import Instance


class Task(NamedTuple):
    instance: Instance
    arrays: Part
    feasible: Bools
    """A layout known to be feasible. The paper's algorithms use it only when they find none of their own."""
    options: MethodOptions

    @property
    def problem(self) -> Problem:
        """The instance as arrays. Layouts are over its sites."""
        return self.arrays.problem

    @property
    def sites(self) -> Ints:
        """The position in the instance of each of those sites."""
        return self.arrays.sites
