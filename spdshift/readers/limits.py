"""How large an input may be. Each limit is far above real use and gives a quick refusal."""

MAX_FILE_BYTES = 256 * 2**20
MAX_LINES = 6_000_000
MAX_TEXT_CELLS = 30_000_000
MAX_WORKBOOK_BYTES = 512 * 2**20  # after unpacking
MAX_WORKBOOK_CELLS = 20_000_000  # counting the empty ones above and left of the last
MAX_POINTS = 200_000  # in one spectrum
MAX_XML_DEPTH = 64
MAX_XML_ELEMENTS = 2_000_000
MAX_PDF_PAGES = 500
MAX_PDF_CONTENT_BYTES = 48 * 2**20  # of drawing instructions, after unpacking
MAX_PDF_UNPACKED_BYTES = 256 * 2**20  # with fonts, but without pictures
MAX_PDF_GLYPHS = 3_000_000
MAX_PDF_PAGE_GLYPHS = 60_000
MAX_PDF_COLUMNS = 300
