"""An allocation or a verified certificate goes in; bills and files for other programs come out."""
