"""How persistent is the series?"""
