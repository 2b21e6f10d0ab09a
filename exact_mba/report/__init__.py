"""A verified certificate for people to read: explanations and the HTML page."""
