"""Solves the LP file of the first argument on one thread, within the seconds of the second."""

import json
import sys
import time

import highspy

highs = highspy.Highs()
highs.silent()
highs.setOptionValue("threads", 1)
highs.setOptionValue("mip_rel_gap", 0.0)
highs.setOptionValue("time_limit", float(sys.argv[2]))
if highs.readModel(sys.argv[1]) != highspy.HighsStatus.kOk:
    sys.exit("HiGHS cannot read " + sys.argv[1])
began = time.perf_counter()
highs.run()
answer = {"status": "unknown", "reason": "timeout", "seconds": time.perf_counter() - began}
if highs.getModelStatus() == highspy.HighsModelStatus.kOptimal:
    answer.update(status="optimal", cost=round(highs.getObjectiveValue()))
elif highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
    answer.update(status="infeasible")
print(json.dumps(answer))
