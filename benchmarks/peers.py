"""Run one other solver and print its objective: peers.py SOLVER FILE [SECONDS]

simplex, ipm and mip are HiGHS on a model file. cp-sat is OR-Tools on a JSON instance.
"""

import json
import os
import sys
from collections import defaultdict


def highs(method: str, path: str, seconds: float) -> float:
    import highspy

    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("time_limit", seconds)
    if method == "mip":
        solver.setOptionValue("mip_rel_gap", 0.0)
    else:
        solver.setOptionValue("solver", method)
    solver.readModel(path)
    solver.run()
    return solver.getInfo().objective_function_value


def cp_sat(path: str, seconds: float) -> float:
    from ortools.sat.python import cp_model

    with open(path) as file:
        instance = json.load(file)
    supply = defaultdict(lambda: 1, instance.get("supply", {}))
    model, payments, given = cp_model.CpModel(), [], defaultdict(list)
    for agent, bids in instance["bids"].items():
        budget, won = instance["budgets"][agent], []
        for item, bid in bids.items():
            given[item].append(model.new_int_var(0, supply[item], ""))
            won.append(min(bid, budget) * given[item][-1])
        payments.append(model.new_int_var(0, budget, ""))
        model.add(payments[-1] <= sum(won))
    for item, copies in given.items():
        model.add(sum(copies) <= supply[item])
    model.maximize(sum(payments))
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = seconds
    # With fewer than eight workers, CP-SAT leaves out most of its strategies.
    solver.parameters.num_workers = max(8, os.cpu_count() or 1)
    solver.solve(model)
    return solver.objective_value


if __name__ == "__main__":
    name, file_name, *rest = sys.argv[1:]
    limit = float(rest[0]) if rest else float("inf")
    print(cp_sat(file_name, limit) if name == "cp-sat" else highs(name, file_name, limit))
