"""What every method shares: data terms, weights, solvers, the tests of fit, and the result."""
