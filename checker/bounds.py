"""Another name for checker.rules.knapsack."""

import sys

from checker.rules import knapsack

sys.modules[__name__] = knapsack
