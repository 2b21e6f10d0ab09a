"""An allocation goes in, and a proposal for a better one comes out."""
