"""The local page. It edits a plan, and runs the very commands that it shows."""
