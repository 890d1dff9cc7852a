"""Handing e-mail to an SMTP server."""
