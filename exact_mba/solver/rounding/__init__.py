"""The LP's forest goes in; Chakrabarty and Goel's steps and a whole allocation come out."""
