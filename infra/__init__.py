"""The store and the process around it. All SQL is here."""
