"""What the meter says, and how the contract is supplied from day to day."""
