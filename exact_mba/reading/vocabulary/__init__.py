"""What the words of headers and notes mean. Only guesses and doubts may ask."""
