"""The billing run: deciding, recording, and knowing what need not be looked at."""
