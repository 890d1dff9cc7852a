"""The product beside the usual way and the ceiling. Run with `make bench`; pytest does not collect these."""

import gc

gc.set_threshold(50_000)  # As the command line does. It holds for the baseline too.
