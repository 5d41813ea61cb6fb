"""The table as QuickFIX data dictionaries, for members' engines."""

import re
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from gateway.fix import table
from gateway.fix.dictionary import DICTIONARIES, Dictionary, Layout
from gateway.fix.wire import FIX44, FIXT


def dictionaries() -> dict[str, str]:
    """The text of each file, by its usual name. FIXT.1.1 takes the last two."""
    every = list(table.MESSAGES)
    session = [kind for kind in every if table.MESSAGES[kind].flow == table.SESSION]
    application = [kind for kind in every if kind not in session]
    old, new = DICTIONARIES[FIX44], DICTIONARIES[FIXT]
    return {
        "FIX44.xml": _document(old, ("FIX", "4", "4", "0"), every),
        "FIXT11.xml": _document(new, ("FIXT", "1", "1", "0"), session),
        "FIX50SP2.xml": _document(new, ("FIX", "5", "0", "2"), application),
    }


def _document(dictionary: Dictionary, version: tuple[str, ...], kinds: list[str]) -> str:
    root = Element(
        "fix", dict(zip(("type", "major", "minor", "servicepack"), version, strict=True))
    )
    header, messages, trailer = (
        SubElement(root, name) for name in ("header", "messages", "trailer")
    )
    if "A" in kinds:
        _add_layout(header, dictionary, dictionary.header)
        _add_layout(trailer, dictionary, dictionary.trailer)
    for kind in kinds:
        entry = table.MESSAGES[kind]
        category = "admin" if entry.flow == table.SESSION else "app"
        message = SubElement(messages, "message", name=entry.name, msgtype=kind, msgcat=category)
        _add_layout(message, dictionary, dictionary.bodies[kind])
    SubElement(root, "components")
    fields = SubElement(root, "fields")
    for tag, field in sorted(dictionary.fields.items()):
        form = "STRING" if field.form == "TEXT" else field.form
        element = SubElement(fields, "field", number=str(tag), name=field.name, type=form)
        for value in field.values:
            SubElement(
                element, "value", enum=value, description=re.sub(r"\W", "_", f"VALUE_{value}")
            )
    indent(root)
    return tostring(root, encoding="unicode") + "\n"


def _add_layout(parent: Element, dictionary: Dictionary, layout: Layout) -> None:
    for tag, group in layout.members.items():
        name, required = dictionary.fields[tag].name, "Y" if tag in layout.required else "N"
        element = SubElement(parent, "group" if group else "field", name=name, required=required)
        if group:
            _add_layout(element, dictionary, group)
