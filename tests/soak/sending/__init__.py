"""The soak of sending: months of a billing office, under faults."""
