"""The process around the store: its clock, settings, logging, metrics, retries and workers."""
