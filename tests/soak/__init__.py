"""Faults of every kind while payments, readings and billing runs flow. Run with `make soak`."""
