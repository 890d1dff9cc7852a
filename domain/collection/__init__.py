"""Collecting a debt: reminders, what stands in the way of a cut, the limitation, and resumption."""
