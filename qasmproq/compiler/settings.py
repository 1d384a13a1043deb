"""The choices that a compilation takes, as flags or as keyword arguments."""

from dataclasses import dataclass
from pathlib import Path

from qasmproq.diagnostics import error


@dataclass(frozen=True)
class Settings:
    strip: bool = False
    only: tuple[str, ...] | None = None
    skip: tuple[str, ...] = ()
    optimization: int = 1
    max_aux: int = 1
    include_paths: tuple[Path, ...] = ()

    def __post_init__(self) -> None:
        if self.optimization not in (0, 1, 2):
            raise error(None, f"there is no level -O{self.optimization}", "use -O0, -O1 or -O2")
        if self.max_aux < 0:
            raise error(None, "--max-aux cannot be negative")

    def selects(self, name: str) -> bool:
        return (self.only is None or name in self.only) and name not in self.skip
