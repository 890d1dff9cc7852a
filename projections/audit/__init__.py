"""Answers for an auditor: what changed, why, and whether the log is whole."""
