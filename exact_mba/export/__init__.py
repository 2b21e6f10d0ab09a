"""An allocation or a verified certificate goes in; files for other programs come out."""
