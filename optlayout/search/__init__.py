"""What a solver sees: the Problem and Solver protocols, the budget and the trace."""
