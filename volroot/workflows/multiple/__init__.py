"""One test, or one estimator, on many series."""
