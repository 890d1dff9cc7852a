"""Finding the contract, metering point or product that a message is about, and recording it there."""
