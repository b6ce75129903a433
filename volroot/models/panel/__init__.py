"""Do all the units of a panel have unit roots?"""
