"""Does the volatility of the shocks change?"""
