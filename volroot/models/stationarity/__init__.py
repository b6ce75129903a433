"""Is the series stationary? Here that is the null hypothesis."""
