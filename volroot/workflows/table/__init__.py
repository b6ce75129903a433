"""The table of unit root tests with which a paper opens."""
