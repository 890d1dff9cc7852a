"""What was charged and paid, and the balance."""
