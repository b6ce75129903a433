"""A test or an estimator over rolling or expanding windows."""
