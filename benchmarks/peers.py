"""Solve an LP file with HiGHS, and print its objective: peers.py simplex|ipm FILE"""

import sys

import highspy

if __name__ == "__main__":
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("solver", sys.argv[1])
    solver.readModel(sys.argv[2])
    solver.run()
    print(solver.getInfo().objective_function_value)
