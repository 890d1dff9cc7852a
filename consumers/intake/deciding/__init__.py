"""Whether a message is new, repeats another, or takes one back."""
