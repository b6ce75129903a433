"""Does the series have a unit root, or does it revert?"""
