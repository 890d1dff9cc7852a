"""Work that takes longer than a request should, and the uploaded files that wait for it."""
