"""The tables beside the log, a module for each."""
