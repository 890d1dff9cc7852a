"""What the log holds, by subject, and which of it stands on a day.

An event's type, fields and defaults are the stored format: changing one needs a version and an upcaster.
"""
