"""Which prices apply, and the invoice lines that they make."""
