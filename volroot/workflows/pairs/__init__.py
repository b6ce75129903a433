"""Which pairs of a frame move together?"""
