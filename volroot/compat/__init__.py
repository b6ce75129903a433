"""Keeps the programs and pickles of earlier releases working.

Only `volroot.former` loads it, and only for a former path, method or stored state.
"""
