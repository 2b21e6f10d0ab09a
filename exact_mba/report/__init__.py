"""A verified certificate goes in; explanations and a page for people come out."""
