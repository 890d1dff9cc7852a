"""What leaves the service as a file: invoices as PDF, and the accountant's journal."""
