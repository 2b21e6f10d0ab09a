"""Many inputs go in; a folder of certificates and a summary table come out."""
