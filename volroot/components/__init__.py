"""Building blocks of the statistics: detrending, lags, variances and volatility."""
