"""The best allocation of a component so far, which both its trees share."""

from exact_mba.base.arrays import Integers
from exact_mba.solver.problem import Problem
from exact_mba.solver.search.effort import Effort
from exact_mba.solver.search.tidy import merged


class Incumbent:
    def __init__(self, problem: Problem, copies: Integers, effort: Effort) -> None:
        self.problem, self.effort = problem, effort
        self.copies, self.value = copies, problem.value(copies)

    def offer(self, copies: Integers) -> None:
        """Take this allocation if it is better."""
        if (value := self.problem.value(copies)) > self.value:
            self.copies, self.value = copies, value

    def merge(self, copies: Integers) -> None:
        """Take the parts of this allocation that are better."""
        self.offer(merged(self.problem, self.copies, copies))
        self.effort.spend(350 + len(copies) / 2)
