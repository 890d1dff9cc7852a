"""Facts, aggregates and the rules of the supply terms. No clock, no I/O."""
