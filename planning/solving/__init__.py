"""What every model is solved with: programmes, solvers, frontiers, executors and checks."""
