"""Running a solver on a case, once or for many seeds."""
