"""When a contract ends, and who holds it."""
