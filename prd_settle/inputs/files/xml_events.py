"""Streaming XML, within limits that a real file never nears."""

from collections.abc import Callable
from typing import IO
from xml.parsers import expat

from prd_settle.inputs.faults import UnreadableError
from prd_settle.inputs.files import limits


class XmlReader:
    """Calls `start` and `end` for each element, by its name without a prefix.

    Raises ExpatError for what is not XML. A DTD is refused, so no entity is expanded or fetched.
    """

    def __init__(
        self, start: Callable[[str, dict[str, str]], object], end: Callable[[str, str], object]
    ) -> None:
        self._start, self._end = start, end
        self._text, self._depth, self._blocks_with_no_element = "", 0, 0
        self._parser = parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler = self._on_start
        parser.EndElementHandler = self._on_end
        parser.CharacterDataHandler = self._on_text
        parser.StartDoctypeDeclHandler = lambda *_: self._refuse("has a DTD, which no table needs")

    @property
    def line(self) -> int:
        """The line that is being read."""
        return self._parser.CurrentLineNumber

    def read(self, stream: IO[bytes]) -> None:
        """Go through the whole of it."""
        while block := stream.read(limits.LINE_CHARACTERS):
            self._blocks_with_no_element += 1
            self._parser.Parse(block)
            if self._blocks_with_no_element > 1:
                self._refuse(f"has an element over the limit of {limits.size(len(block))}")
        self._parser.Parse(b"", True)

    def _on_start(self, name: str, attributes: dict[str, str]) -> None:
        self._text, self._blocks_with_no_element = "", 0
        self._depth += 1
        if self._depth > limits.XML_DEPTH:
            self._refuse(f"is nested deeper than the limit of {limits.XML_DEPTH}")
        self._start(name.rpartition(":")[2], attributes)

    def _on_end(self, name: str) -> None:
        self._depth -= 1
        self._end(name.rpartition(":")[2], self._text)
        self._text = ""

    def _on_text(self, text: str) -> None:
        self._text += text

    def _refuse(self, why: str) -> None:
        raise UnreadableError(f"holds XML that {why}.", "Export it again, or save it as CSV.")
