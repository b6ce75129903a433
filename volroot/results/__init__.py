"""What was found: plain, immutable data."""
