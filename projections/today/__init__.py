"""The lists of today's work."""
