"""The files that a person carries to the post, the operator and the bank."""
