"""Words, dates and numbers, by language."""
