"""What is sent: who gets it, by which way, and all that is printed on it."""
