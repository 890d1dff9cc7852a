"""The console: pages for the staff and for customers."""
