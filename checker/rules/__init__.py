"""An instance and a section of a certificate go in. What that proves comes out, or `Rejected`."""
