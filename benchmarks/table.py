"""Markdown tables, printed a row at a time because rows can be slow."""


class Table:
    def __init__(self, *headings: str) -> None:
        self.missed = 0
        self.row(*headings)
        self.row(*["---"] * len(headings))

    def row(self, *cells: object) -> None:
        texts = ("–" if cell is None else str(cell).replace("|", "\\|") for cell in cells)
        print(f"| {' | '.join(texts)} |", flush=True)

    def goal(self, text: object, is_met: bool) -> str:
        """The cell for a goal, which is counted and marked if it is missed."""
        self.missed += not is_met
        return f"{text}" if is_met else f"{text} **missed**"
