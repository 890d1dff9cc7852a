"""One reader for each kind of table, and what some of them share."""
