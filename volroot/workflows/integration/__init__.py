"""How many differences does each series need?"""
