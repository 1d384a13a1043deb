from qasmproq.results.findings import Findings

FORMATS = ("text", "json", "junit", "html")


def render(findings: Findings, format: str, strict: bool = False, colour: bool = False) -> str:
    """With `strict`, an inconclusive verdict counts as a failure."""
    raise NotImplementedError
