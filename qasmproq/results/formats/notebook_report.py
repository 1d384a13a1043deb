"""The HTML report as part of another page, such as a notebook, whose styles it must not touch."""

import re
from collections.abc import Sequence
from xml.etree.ElementTree import tostring

from qasmproq.results.findings import Findings
from qasmproq.results.formats.html_report import report_body, stylesheet
from qasmproq.results.formats.markup import element

_CLASS = "qasmproq-report"
# Naming an id, even in `:not`, outranks the notebook's own rules for tables, headings and code.
_SCOPE = f".{_CLASS}:not(#_)"
# Else MathJax takes the text between two physical qubits, as in `$0, $1`, for a formula.
_NO_FORMULAS = "tex2jax_ignore mathjax_ignore"
_NOT_IN_CONTENTS = "jp-toc-ignore"
# JupyterLab, VS Code and Colab each have a theme of their own, whatever the browser prefers.
_DARK_THEMES = '[data-jp-theme-light="false"], .vscode-dark, [theme="dark"]'
_BEFORE = "* { all: revert; }\n"
_AFTER = """
body { container-type: inline-size; color-scheme: light; max-width: none; padding: 1rem; }
body { flex: 1; border-radius: 8px; text-align: left; white-space: normal; }
h1 { font-size: 1.1rem; }
.listing { max-height: 26rem; overflow-y: auto; }
.warning { margin-top: 0.75rem; color: var(--inconclusive); font: 0.78rem/1.6 var(--mono); }
.warning { white-space: pre-wrap; }
"""
# Some notebooks change the size of a `rem`.
_PIXELS_PER_REM = 16

_SELECTORS = re.compile(r"(?m)^ *([^\s@/][^{}\n]*) \{")
_OUTER_COMMA = re.compile(r", (?![^()]*\))")


def notebook_report(findings: Findings, warnings: Sequence[str]) -> str:
    """It has no ids, and so no links, since a notebook may show many reports."""
    body = report_body(findings, strict=False)
    body.tag, body.attrib["class"] = "div", f"{_CLASS} {_NO_FORMULAS}"
    body[1:1] = [element("p", warning, class_="warning") for warning in warnings]
    for node in body.iter():
        node.attrib.pop("id", None)
        node.attrib.pop("href", None)
        if node.tag in ("h1", "h2"):
            node.set("class", _NOT_IN_CONTENTS)
    body.insert(0, element("style", _scoped_stylesheet()))
    return tostring(body, encoding="unicode", method="html")


def _scoped_stylesheet() -> str:
    rules = _SELECTORS.sub(_scoped, _BEFORE + stylesheet() + _AFTER)
    # The layout goes by the width of the cell, not of the window.
    rules = rules.replace("@media", "@container")
    rules = re.sub(r"([\d.]+)rem\b", lambda size: f"{float(size[1]) * _PIXELS_PER_REM:g}px", rules)
    return f"{rules}:is({_DARK_THEMES}) {_SCOPE} {{ color-scheme: dark; }}\n"


def _scoped(rule: re.Match[str]) -> str:
    selectors = _OUTER_COMMA.split(rule[1])
    scoped = (_SCOPE if s in (":root", "body") else f"{_SCOPE} {s}" for s in selectors)
    return ", ".join(scoped) + " {"
