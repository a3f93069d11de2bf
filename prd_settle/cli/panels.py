"""The commands as `--help` lists them: in the order of the guide."""

from typing import Any

from typer.core import TyperGroup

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
        _show_flags_bare(self)


def _show_flags_bare(command: Any) -> None:
    """Typer would show `--accrue <bool>`, as if a value were to follow."""
    for option in command.params:
        if getattr(option, "is_flag", False):
            option.metavar = ""
    for below in getattr(command, "commands", {}).values():
        _show_flags_bare(below)
