"""Do the seasons drift?"""
