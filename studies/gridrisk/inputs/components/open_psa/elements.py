"""XML as elements that know their line."""

import re
from dataclasses import dataclass, field
from typing import Any
from xml.sax import SAXParseException
from xml.sax.handler import ContentHandler

from defusedxml import DefusedXmlException  # type: ignore[import-untyped,unused-ignore]
from defusedxml.expatreader import create_parser  # type: ignore[import-untyped,unused-ignore]

from gridrisk.errors import InputError
from gridrisk.inputs.components.formulas import DEEPEST
from gridrisk.inputs.limits import MOST_ELEMENTS, too_many
from gridrisk.inputs.reading import Reading

_LARGEST_BYTES = 50_000_000
_DECLARATION = re.compile(r"\A\s*<\?xml\b[^>]*\?>")
_ENCODING = re.compile(
    rb"""\A\s*<\?xml[^>]*encoding=["'](iso-8859-[1-9]|windows-125\d)["']""", re.I
)
_REMARKS = ("label", "attributes")
_ABOUT_SCHEMAS = ("xmlns", "xsi:")


@dataclass(eq=False)
class Element:
    tag: str
    attributes: dict[str, str]
    place: str
    children: list["Element"] = field(default_factory=list)
    """Without labels and lists of attributes, which only describe."""

    def refusal(self, message: str) -> InputError:
        return InputError(f"{self.place}: {message}")

    def unsupported(self, where: str = "here") -> InputError:
        return self.refusal(f"<{self.tag}> is not supported {where}.")

    def read(self, *required: str, optional: tuple[str, ...] = ()) -> list[str]:
        """The required attributes. Any that is not named here is refused."""
        for name, value in self.attributes.items():
            is_default = (name, value) == ("role", "public") or name.startswith(_ABOUT_SCHEMAS)
            if not (is_default or name in required or name in optional):
                raise self.refusal(f'{name}="{value[:40]}" is not supported on <{self.tag}>.')
        for name in required:
            if not self.attributes.get(name, "").strip():
                raise self.refusal(f"<{self.tag}> has no {name}. Give it one.")
        return [self.attributes[name].strip() for name in required]

    def exactly(self, count: int) -> list["Element"]:
        if len(self.children) != count:
            raise self.refusal(
                f"<{self.tag}> holds {len(self.children)} elements, but must hold {count}."
            )
        return self.children


class _Builder(ContentHandler):
    def __init__(self, file: str, parser: Any) -> None:
        super().__init__()
        self.file, self.parser, self.count = file, parser, 0
        self.open = [Element("", {}, file)]

    @property
    def place(self) -> str:
        return f"{self.file}, line {self.parser.getLineNumber()}"

    def startElement(self, name: str, attrs: Any) -> None:
        element, self.count = Element(name, dict(attrs), self.place), self.count + 1
        if self.count > MOST_ELEMENTS:
            raise too_many(self.file, "elements", MOST_ELEMENTS)
        if len(self.open) > DEEPEST:
            raise element.refusal(f"elements are over {DEEPEST} deep. Make the inner ones gates.")
        if self.open[-1].tag in _REMARKS and name != "attribute":
            raise element.unsupported(f"in <{self.open[-1].tag}>")
        if name not in _REMARKS or len(self.open) == 1:
            self.open[-1].children.append(element)
        self.open.append(element)

    def endElement(self, name: str) -> None:
        self.open.pop()

    def characters(self, content: str) -> None:
        if content.strip() and self.open[-1].tag != "label":
            raise InputError(
                f"{self.place}: the text `{content.strip()[:40]}` has no meaning in "
                f"<{self.open[-1].tag}>. Put it in a <label> or a comment."
            )


def read_elements(file: str, reading: Reading) -> Element:
    declared = _ENCODING.match(reading.files.read(file, _LARGEST_BYTES))
    text = reading.text(file, declared[1].decode() if declared else None)
    # The text is decoded, whatever its declaration says. Its lines keep their numbers.
    text = _DECLARATION.sub(lambda found: "\n" * found[0].count("\n"), text)
    parser = create_parser()
    parser.setContentHandler(builder := _Builder(file, parser))
    try:
        parser.feed(text.encode())
        parser.close()
    except SAXParseException as error:
        raise InputError(
            f"{file}, line {error.getLineNumber()}: this is not valid XML ({error.getMessage()}). "
            "Check that it is an Open-PSA file, and was not cut short."
        ) from None
    except DefusedXmlException:
        raise InputError(
            f"{builder.place}: entities and external definitions are refused. Write them out, "
            "and leave no more than <!DOCTYPE opsa-mef>."
        ) from None
    return builder.open[0].children[0]
