"""What the store holds about a contract, loaded and ready for the rules."""
