"""What every public object shares: types, errors, checked options and summaries."""
