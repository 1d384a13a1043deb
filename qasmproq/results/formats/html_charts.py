"""The drawings of the HTML report. They are boxes sized in percent, so they fit any width."""

import math
from collections.abc import Callable, Iterable, Mapping
from xml.etree.ElementTree import Element

from qasmproq.results.findings import Finding, Inspection
from qasmproq.results.formats.figures import abridged, likeliest, percent, shortened
from qasmproq.results.formats.markup import element
from qasmproq.results.formats.wording import sampled_interval

_MOST_BARS = 16
# Longer labels leave no room for three histograms in a row.
_LONGEST_NARROW_LABEL = 10
# Longer ones do not fit one line on a phone.
_LONGEST_UNBROKEN_LABEL = 28
# Room to the right of the largest figure on an axis.
_HEADROOM = 1.05
_SHORTEST_AXIS = 1e-6


def axis_end(findings: Iterable[Finding]) -> float:
    """A round failure rate that is above every figure drawn for these findings."""
    largest = _HEADROOM * max(map(_rightmost, findings), default=0)
    if largest < _SHORTEST_AXIS:
        return 1.0
    unit = 10.0 ** math.floor(math.log10(largest))
    return min(1.0, *(step * unit for step in (1, 2, 5, 10) if step * unit >= largest))


def gauge(finding: Finding, end: float) -> Element | None:
    """The failure rate as a dot, its interval as a bar, and the tolerated rates as a band."""
    if finding.probability is None:
        return None

    def mark(name: str, lower: float, upper: float) -> Element:
        place = f"left:{lower / end:.2%};width:{(upper - lower) / end:.2%}"
        return element("span", class_=name, style=place)

    interval = sampled_interval(finding)
    return element(
        "span",
        mark("tolerance", 0, finding.tolerance) if finding.tolerance else None,
        mark("interval", *interval) if interval else None,
        element("span", class_="rate", style=f"left:{finding.probability / end:.2%}"),
        class_="gauge",
        # The same figures stand beside it in words.
        aria_hidden="true",
    )


def gauge_with_axis(finding: Finding, confidence: float) -> Element | None:
    """Only where there is an interval or a tolerance to compare the rate with."""
    if finding.probability is None or not (sampled_interval(finding) or finding.tolerance):
        return None
    end = axis_end([finding])
    keys = {
        "rate": "failure rate",
        "interval": f"{percent(confidence)} interval" if sampled_interval(finding) else "",
        "tolerance": "tolerated" if finding.tolerance else "",
    }
    legend = (element("span", element("i", class_=k), text) for k, text in keys.items() if text)
    ticks = (element("span", percent(tick)) for tick in (0, end / 2, end))
    return element(
        "figure",
        gauge(finding, end),
        element("div", *ticks, class_="axis"),
        element("figcaption", *legend, class_="legend"),
    )


def histograms(inspection: Inspection) -> Element | None:
    """The three stages of a check side by side, on one scale."""
    stages = {
        "Before the check": inspection.before,
        "Inside, as measured": inspection.inside,
        "After a pass": inspection.after,
    }
    tallest = max((p for stage in stages.values() for p in stage.values()), default=0)
    if not tallest:
        return None
    figures = []
    for title, probabilities in stages.items():
        kets = {f"|{state}⟩": probability for state, probability in probabilities.items()}
        drawing = bars(kets, tallest, 1, percent) if kets else element("p", "never happens")
        width = "wide" if any(len(ket) > _LONGEST_NARROW_LABEL for ket in kets) else None
        figures.append(element("figure", element("figcaption", title), drawing, class_=width))
    qubits = shortened(", ".join(inspection.qubits))
    caption = element("p", "Basis states of ", element("code", qubits), class_="caption")
    return element("div", caption, element("div", *figures, class_="histograms"))


def bars(
    weights: Mapping[str, float], tallest: float, total: float | None, spelt: Callable[[float], str]
) -> Element:
    """The likeliest entries in the order of their labels, and what they leave of `total`."""
    shown = sorted(likeliest(weights, _MOST_BARS))
    rows = []
    for label, short in zip(shown, abridged(shown), strict=True):
        bar = element("span", style=f"width:{weights[label] / tallest:.2%}")
        heading = element("th", short, scope="row", title=label if short != label else None)
        figure = element("td", spelt(weights[label]))
        rows.append(element("tr", heading, element("td", bar, class_="bar"), figure))
    if len(weights) > len(shown):
        drawn = sum(weights[label] for label in shown)
        rest = "and others" if total is None else f"others: {spelt(total - drawn)}"
        rows.append(element("tr", element("td", rest, colspan=3)))
    is_long = any(len(label) > _LONGEST_UNBROKEN_LABEL for label in shown)
    return element("table", *rows, class_="bars long" if is_long else "bars")


def _rightmost(finding: Finding) -> float:
    if finding.probability is None:
        return 0.0
    return max(finding.probability, finding.tolerance, *(sampled_interval(finding) or ()))
