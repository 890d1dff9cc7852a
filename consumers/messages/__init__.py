"""What a message must look like, and how its bytes become a fact."""
