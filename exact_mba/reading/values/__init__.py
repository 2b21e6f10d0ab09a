"""A cell goes in; a name, an amount or a count comes out, with its unit."""
