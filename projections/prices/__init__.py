"""Price lists and rates, for the whole portfolio."""
