"""Kafka in and out, with FastStream on aiokafka."""
