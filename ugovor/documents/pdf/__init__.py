"""Invoices, slips and letters as PDF."""
