class BraidError(Exception):
    """A failure with a stable `code`, and where they apply the system, dataset, line and column concerned."""

    def __init__(
        self,
        message: str,
        code: str = "CLOSED",
        system: str | None = None,
        dataset: str | None = None,
        line: int | None = None,
        column: int | None = None,
    ) -> None:
        super().__init__(message)
        self.code, self.system, self.dataset, self.line, self.column = code, system, dataset, line, column

    def _render_traceback_(self) -> list[str]:
        """IPython shows this in place of a traceback, which would say nothing about the SQL."""
        return [f"BraidError ({self.code}): {self}"]
