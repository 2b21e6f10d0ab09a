"""A verified certificate goes in; explanations, the report and bidders' notices come out."""
