"""Does the series revert, to what, and how quickly?"""
