"""The processes that run until they are stopped: the server and the Kafka consumer."""
