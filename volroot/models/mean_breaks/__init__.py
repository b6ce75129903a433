"""Did the mean break, how often, and when?"""
