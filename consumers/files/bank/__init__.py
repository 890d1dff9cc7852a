"""Bank statements, reports and notifications in ISO 20022: camt.053, camt.052 and camt.054."""
