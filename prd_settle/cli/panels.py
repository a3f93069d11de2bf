"""The commands as `--help` lists them: in the order of the guide."""

from typing import Any

from typer.core import TyperGroup

from prd_settle.cli import usage

PANELS = {
    "1. Set up your files": ("init", "validate", "compute"),
    "2. The night": ("fetch", "batch", "schedule"),
    "3. The morning": ("runs", "diff", "explain", "query"),
    "4. Month end": ("export", "close", "verify"),
    "5. The bill": ("reconcile",),
    "PRD, dispatch and studies": ("prd", "dr", "sced", "study"),
}


class InOrderOfWork(TyperGroup):
    """The top command, whose commands stand in their panels."""

    def __init__(self, **settings: Any) -> None:
        super().__init__(**settings)
        panel_of = {name: panel for panel, names in PANELS.items() for name in names}
        in_order = sorted(self.commands, key=list(panel_of).index)
        self.commands = {name: self.commands[name] for name in in_order}
        for name, command in self.commands.items():
            command.rich_help_panel = panel_of[name]  # type: ignore[attr-defined]

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        """By now typer has added its own options."""
        usage.show_flags_bare(self, ctx)
        return super().parse_args(ctx, args)

    def invoke(self, ctx: Any) -> Any:
        """Run the command that was named."""
        with usage.with_hints():
            return super().invoke(ctx)
