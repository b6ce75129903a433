"""Is the series explosive for a time?"""
