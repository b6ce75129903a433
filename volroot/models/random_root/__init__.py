"""Is the autoregressive root fixed, or random?"""
