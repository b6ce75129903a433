"""Can the changes be predicted?"""
