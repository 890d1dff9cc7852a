"""Which documents a contract is owed. Each kind is one function, and `owed.py` leaves out what has gone."""
