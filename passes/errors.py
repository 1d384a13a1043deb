"""How a pass says that it cannot do what was asked."""


class Refusal(Exception):
    """A cause and a way out, in the user's terms. The caller adds the place."""

    def __init__(self, message: str, hint: str | None = None) -> None:
        super().__init__(message)
        self.message = message
        self.hint = hint
