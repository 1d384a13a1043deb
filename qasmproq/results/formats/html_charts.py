"""The drawings of the HTML report. They are boxes sized in percent, so they fit any width."""

import math
from collections.abc import Callable, Iterable, Mapping
from xml.etree.ElementTree import Element

from qasmproq.results.findings import Finding, FlagRate, Inspection
from qasmproq.results.formats.figures import abridged, likeliest, percent, plural, shortened
from qasmproq.results.formats.markup import element
from qasmproq.results.formats.wording import sampled_interval, telling_flags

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
    return _round_end(max(map(_rightmost, findings), default=0))


def gauge(finding: Finding, end: float) -> Element | None:
    if finding.probability is None:
        return None
    interval = sampled_interval(finding)
    return _gauge(finding.probability, interval, finding.tolerance, finding.predicted, end)


def gauge_with_axis(finding: Finding, confidence: float) -> Element | None:
    """Only where there is an interval or a tolerance to compare the rate with."""
    if finding.probability is None or not (sampled_interval(finding) or finding.tolerance):
        return None
    end = axis_end([finding])
    keys = {
        "rate": "failure rate",
        "interval": f"{percent(confidence)} interval" if sampled_interval(finding) else "",
        "predicted": "predicted" if finding.predicted is not None else "",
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


def flag_table(finding: Finding) -> Element | None:
    """How often each flag read 1, beside its prediction. Of many, the most telling are drawn."""
    if len(finding.flags) < 2:
        return None
    telling = set(telling_flags(finding)[:_MOST_BARS])
    shown = [flag for flag in finding.flags if flag in telling]
    end = _round_end(max(max(flag.rate, flag.tolerance) for flag in shown))
    headings = ("flag", f"0 to {percent(end)}", "read 1", "predicted")
    rows = [element("tr", *(element("td", text) for text in headings), class_="headings")]
    rows += (_flag_row(flag, end) for flag in shown)
    if hidden := len(finding.flags) - len(shown):
        rows.append(element("tr", element("td", f"and {plural(hidden, 'other')}", colspan=4)))
    return element("table", *rows, class_="bars flags")


def histograms(inspection: Inspection) -> Element | None:
    """The asserted qubits before and after a check, side by side, on one scale."""
    stages = {
        "Before the check": inspection.before,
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


def _flag_row(flag: FlagRate, end: float) -> Element:
    drawing = _gauge(flag.rate, None, flag.tolerance, flag.predicted, end)
    return element(
        "tr",
        element("th", shortened(flag.bit, _LONGEST_UNBROKEN_LABEL), scope="row"),
        element("td", drawing, class_="drawing"),
        element("td", element("b" if flag.is_failed else "span", percent(flag.rate))),
        element("td", percent(flag.predicted)),
        class_="fail" if flag.is_failed else "unremarkable",
    )


def _gauge(
    rate: float,
    interval: tuple[float, float] | None,
    tolerance: float,
    predicted: float | None,
    end: float,
) -> Element:
    """A dot for the rate, a bar for its interval, a band if tolerated and a tick if predicted."""

    def band(name: str, lower: float, upper: float) -> Element:
        place = f"left:{lower / end:.2%};width:{(upper - lower) / end:.2%}"
        return element("span", class_=name, style=place)

    def point(name: str, value: float) -> Element:
        return element("span", class_=name, style=f"left:{value / end:.2%}")

    return element(
        "span",
        band("tolerance", 0, tolerance) if tolerance else None,
        band("interval", *interval) if interval else None,
        point("predicted", predicted) if predicted is not None else None,
        point("rate", rate),
        class_="gauge",
        # The same figures stand beside it in words.
        aria_hidden="true",
    )


def _round_end(rightmost: float) -> float:
    largest = _HEADROOM * rightmost
    if largest < _SHORTEST_AXIS:
        return 1.0
    unit = 10.0 ** math.floor(math.log10(largest))
    return min(1.0, *(step * unit for step in (1, 2, 5, 10) if step * unit >= largest))


def _rightmost(finding: Finding) -> float:
    if finding.probability is None:
        return 0.0
    return max(finding.probability, finding.tolerance, *(sampled_interval(finding) or ()))
