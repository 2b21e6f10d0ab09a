"""A problem in numbers goes in; the LP's optimum, an allocation and a bound come out."""
