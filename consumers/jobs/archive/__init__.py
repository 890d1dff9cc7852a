"""The log as JSON Lines: the archive format (N49), and the way from one database to another."""
