"""The console's addresses, by subject."""
