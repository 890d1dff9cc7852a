"""What is owed, and the invoices for it."""
