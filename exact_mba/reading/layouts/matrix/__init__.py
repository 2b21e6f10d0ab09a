"""A table with agents down and items across, or the other way round, goes in; a draft comes out."""
