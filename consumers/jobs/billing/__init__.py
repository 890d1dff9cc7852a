"""The billing run: deciding, recording, and its figures."""
