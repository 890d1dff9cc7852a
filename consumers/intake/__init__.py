"""The one way for messages into the log: batches, routing and the inbox."""
