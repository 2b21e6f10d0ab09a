"""The second half: the published method was followed. No value or bound rests on it."""
