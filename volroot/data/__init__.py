"""From what users pass in to a checked series and its deterministic terms."""
