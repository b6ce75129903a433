"""The base of every test, then a folder for each question."""
