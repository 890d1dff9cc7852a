"""The network conditions' own calculations."""
