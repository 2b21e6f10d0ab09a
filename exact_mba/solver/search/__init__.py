"""An allocation goes in; a better one and a tighter bound come out. Floats only propose."""
