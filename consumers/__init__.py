"""The ways into the log: messages from files, Kafka and HTTP, and the billing run."""
