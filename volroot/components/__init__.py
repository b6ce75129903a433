"""What users can swap: detrending, lag choice, long-run variance and volatility."""
