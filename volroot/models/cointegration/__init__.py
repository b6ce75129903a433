"""Do several series move together?"""
