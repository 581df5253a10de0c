"""A tree of elements as indented XML. ElementTree's own writer takes over twice as long."""

import re
from xml.etree.ElementTree import Element, SubElement

_IN_TEXT = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;"})
_IN_ATTRIBUTE = _IN_TEXT | str.maketrans({'"': "&quot;"})
_NOT_IN_XML = re.compile("[\0-\x1f\ud800-\udfff\ufffe\uffff]")


def add(parent: Element, tag: str, text: object = None, /, **attributes: str) -> Element:
    """Give an element a new last child, and return that."""
    element = SubElement(parent, tag, attributes)
    element.text = None if text is None else str(text)
    return element


def legible(text: str) -> str:
    """A user's text, with a question mark for each character that XML cannot hold."""
    return _NOT_IN_XML.sub("?", text)


def xml_text(element: Element, indent: str = "") -> str:
    """A line for each element. An element may hold text or other elements, but not both."""
    start = tag = element.tag
    for name, value in element.items():
        start += f' {name}="{value.translate(_IN_ATTRIBUTE)}"'
    if len(element):
        inner = "".join([xml_text(child, f"{indent} ") for child in element])
        return f"{indent}<{start}>\n{inner}{indent}</{tag}>\n"
    if element.text:
        return f"{indent}<{start}>{element.text.translate(_IN_TEXT)}</{tag}>\n"
    return f"{indent}<{start} />\n"
