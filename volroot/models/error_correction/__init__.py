"""The long run in one equation, for one unit or a panel."""
