"""What the service itself adds to the log: invoices, parameters, erasures and imports."""
