"""The linear program of a sale with all its rules, in doubles. It only proposes."""
