"""Is there a unit root, if the trend may break at an unknown date?"""
