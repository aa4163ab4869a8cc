"""Run integer programs on CP-SAT or HiGHS."""
