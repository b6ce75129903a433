"""The library's own method: likelihoods averaged over models of the errors."""
