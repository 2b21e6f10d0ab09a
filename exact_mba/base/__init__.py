"""What every stage needs: errors, limits, exact amounts, names and safe writes."""
