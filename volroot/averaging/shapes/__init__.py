"""The likelihood ratio, averaged over deterministic specifications too."""
