"""The components of a sale go in, and trees that prove their bounds come out."""
