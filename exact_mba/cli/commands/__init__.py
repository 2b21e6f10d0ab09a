"""One module for each command: its arguments go in, and its output and exit status come out."""
