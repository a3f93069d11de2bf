"""What a file may be at most. Each limit is well above what a year of real data needs."""

MB = 2**20
GB = 2**30

FILE_BYTES = 32 * GB  # a text or Parquet file, as it is on disk or unpacked
WORKBOOK_BYTES = 1 * GB  # an xlsx file, unpacked
BINARY_WORKBOOK_BYTES = 128 * MB  # an xls file, or an xlsb file unpacked: each is held in memory
SHEETS = 1_000
XML_BYTES = 512 * MB  # Green Button takes about 8 MB for a year of one meter's quarter-hours
XML_DEPTH = 100
JSON_BYTES = 128 * MB  # a reply of Data Miner's 50,000 rows is about 25 MB
PACKING_RATIO = 200  # real tables pack 5 to 30 times
ANY_RATIO_BYTES = 16 * MB  # up to this size, the ratio does not matter
ARCHIVE_FILES = 10_000
ARCHIVE_DEPTH = 2
COLUMNS = 1_000
CELL_CHARACTERS = 32_767  # Excel's own limit
LINE_CHARACTERS = MB
TITLE_ROWS = 100  # above the header, not counting empty ones


def unpacked_bytes(packed: int, most: int = FILE_BYTES) -> int:
    """How large a packed file may turn out to be."""
    return min(most, max(ANY_RATIO_BYTES, packed * PACKING_RATIO))


def binary_workbook_allowance(size: int) -> tuple[float, int]:
    """The seconds and the bytes of memory in which an xls or xlsb workbook must be read."""
    return 10 + 4 * size / MB, GB + 40 * size


def size(count: int) -> str:
    """A number of bytes, for messages."""
    return f"{count / GB:,.0f} GB" if count >= GB else f"{count / MB:,.0f} MB"
