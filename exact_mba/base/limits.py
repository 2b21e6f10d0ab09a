"""The limits on what is read. docs/limits.md states them for users."""

MAX_FILE_BYTES = 2 * 2**30
# Past the free allowance, a compressed file may grow only so many times over.
FREE_EXPANSION_BYTES = 16 * 2**20
MAX_EXPANSION = 100

MAX_DIGITS = 10_000
MAX_EXPONENT = 10_000
MAX_COUNT_DIGITS = 100

# The solver keeps every amount as an integer over one common denominator.
MAX_SCALE_DIGITS = 100_000
MAX_SCALED_DIGITS = 10**9

# A workbook's XML costs far more to parse than text does, so its free allowance is smaller.
FREE_WORKBOOK_BYTES = 2**20
# A file of any format may make this many cells, and MAX_EXPANSION for each byte that it stores.
FREE_CELLS = 2**22
SHEET_ROWS = 2**20
MAX_COLUMNS = 1_000_000
# Pairs of a limit and an offer that it covers.
MAX_COVERED_OFFERS = 50_000_000
