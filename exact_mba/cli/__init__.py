"""A command line goes in; text, files and an exit status come out."""
