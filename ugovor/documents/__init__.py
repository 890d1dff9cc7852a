"""What leaves the service as a file: invoices, letters, e-mails, batches and tables."""
