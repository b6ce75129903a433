"""How steep is the trend?"""
