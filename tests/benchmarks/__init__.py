"""The product beside the usual way and the ceiling. Run with `make bench`; pytest does not collect these."""
