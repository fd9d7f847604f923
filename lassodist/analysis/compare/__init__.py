"""Whether an estimator really differs from a baseline."""
