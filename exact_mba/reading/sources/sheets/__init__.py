"""The bytes of a workbook go in; its sheets come out as tables, with how their cells look."""
