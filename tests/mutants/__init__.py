"""Mutation testing: change one day, comparison or rounding in `domain`, and see whether a test fails."""
