"""A verified certificate for other programs to read: MPS and VIPR."""
