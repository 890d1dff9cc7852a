"""Answers derived from events."""
