"""What the solver found goes in; a certificate that the checker has verified comes out."""
