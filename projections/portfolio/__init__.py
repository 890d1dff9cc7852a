"""All contracts: the views, listings and announcements."""
