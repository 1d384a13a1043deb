"""Building XML and HTML as trees, so that no text of the user's can become markup."""

from xml.etree.ElementTree import Element

from qasmproq.diagnostics import printable


def element(
    tag: str, /, *children: Element | str | None, **attributes: str | int | None
) -> Element:
    """What is None is left out. `class_` and `aria_label` spell `class` and `aria-label`.

    Characters that XML forbids, or that would reorder what is displayed, are replaced.
    """
    node = Element(tag)
    for key, value in attributes.items():
        if value is not None:
            node.set(key.rstrip("_").replace("_", "-"), printable(str(value)))
    for child in children:
        if isinstance(child, Element):
            node.append(child)
        elif child:
            text = "\n".join(map(printable, child.split("\n")))
            if len(node):
                node[-1].tail = (node[-1].tail or "") + text
            else:
                node.text = (node.text or "") + text
    return node
