"""The base test, then one module per test."""
