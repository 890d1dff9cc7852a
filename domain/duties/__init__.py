"""What people have to do or to look at."""
