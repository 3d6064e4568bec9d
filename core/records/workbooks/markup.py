"""The tables of an HTML page or of Excel 2003's XML, which many loggers save under the name .xls."""

from html.parser import HTMLParser

from ..cells import MAX_COLUMNS, MAX_PREAMBLE, check_shape
from .sheets import MAX_SHEETS, Worksheet


def markup_sheets(text: str) -> list[Worksheet]:
    parser = _TableParser()
    parser.feed(text)
    return [
        Worksheet(name, index in parser.hidden, rows.copy) for index, (name, rows) in enumerate(parser.tables)
    ]


class _TableParser(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.tables: list[tuple[str, list[list[str]]]] = []
        self.hidden: set[int] = set()
        self.rows: list[list[str]] = []
        self.name = ""
        self.reading = ""  # "cell", "visible" or nothing
        self.span = self.cells = 0

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        tag, given = tag.removeprefix("ss:"), {key.removeprefix("ss:"): value or "" for key, value in attrs}
        if tag == "worksheet":
            self.name = given.get("name", "")
        elif tag == "table" and len(self.tables) < MAX_SHEETS:
            self.rows = []
            self.tables.append((self.name or f"Table {len(self.tables) + 1}", self.rows))
        elif tag in ("tr", "row"):
            self.rows.append([])
            self.span, self.reading = 0, ""
            check_shape(len(self.rows) - MAX_PREAMBLE, cells=self.cells)
        elif tag in ("td", "th", "cell") and self.rows:
            row = self.rows[-1]
            place = int(given.get("index") or len(row) + self.span + 1)
            added = [""] * (min(place, MAX_COLUMNS + 1) - len(row))
            row += added
            self.cells += len(added)
            self.span = max(0, int(given.get("mergeacross") or int(given.get("colspan") or 1) - 1))
            self.reading = "cell" if added else ""
        elif tag in ("visible", "comment"):
            self.reading = tag

    def handle_endtag(self, tag: str) -> None:
        if tag.removeprefix("ss:") in ("td", "th", "cell", "visible", "table"):
            self.reading = ""

    def handle_data(self, data: str) -> None:
        if self.reading == "cell":
            self.rows[-1][-1] = (self.rows[-1][-1] + data)[:1000]
        elif self.reading == "visible" and "Hidden" in data:
            self.hidden.add(len(self.tables) - 1)
