"""The `wecjax` command. A command's module, and the library with it, is imported only when it is needed."""

import gc
import inspect
from collections.abc import Iterator, Mapping
from functools import cache
from importlib import import_module
from typing import Any

import typer

from wec_jax import __version__
from wec_jax_cli.help_text import Command, Group

# Each has a module of its name in `commands`, which holds it, or the commands of its group and their `HELP`.
SUMMARIES = {
    "init": "Write an example project to start from.",
    "design": "From a project file to a park and its business case.",
    "run": "Run the park study: many genetic algorithms at once.",
    "optimise": "Find the cheapest layout, with a lower bound.",
    "evaluate": "Price and check your own layout.",
    "farm": "Place a farm of regular rows.",
    "finance": "Give a park's cash flow, NPV, IRR and debt cover.",
    "site": "Make a site from depths and waves, or from SWAN.",
    "fetch": "Download public waves and depths.",
    "climate": "Show what a wave record holds.",
    "report": "Draw the pages and figures of a folder again.",
    "sensitivity": "Show how a study's LCOE answers to its assumptions.",
    "colocate": "Shield a floating wind turbine with a row of WECs.",
}
ALIASES = {"optimize": "optimise"}


@cache
def load_command(name: str) -> Any:
    """A command or a group of them, by its first word."""
    module = import_module(f"wec_jax_cli.commands.{ALIASES.get(name, name)}")
    holder = typer.Typer(
        name=name, cls=Group, help=getattr(module, "HELP", None), no_args_is_help=True, rich_markup_mode=None
    )
    for key, function in vars(module).items():
        if inspect.isfunction(function) and hasattr(function, "tables"):
            holder.command(cls=Command)(function)
            for alias in (alias for alias, meant in ALIASES.items() if meant == key):
                holder.command(alias, cls=Command, hidden=True)(function)
    group = typer.main.get_group(holder)
    return group.commands.get(name, group)


class _Commands(Mapping[str, Any]):
    def __getitem__(self, name: str) -> Any:
        if name not in (*SUMMARIES, *ALIASES):
            raise KeyError(name)
        return load_command(name)

    def __iter__(self) -> Iterator[str]:
        return iter([*SUMMARIES, *ALIASES])

    def __len__(self) -> int:
        return len(SUMMARIES) + len(ALIASES)


class _LazyGroup(Group):
    def __init__(self, **settings: Any) -> None:
        super().__init__(**settings)
        self.commands: Any = _Commands()

    def summaries(self) -> dict[str, str]:
        return SUMMARIES

    def shell_complete(self, ctx: Any, incomplete: str) -> list[Any]:
        """Names and summaries are enough here, so no command is imported."""
        real = self.commands
        self.commands = {name: Command(name, short_help=text) for name, text in SUMMARIES.items()}
        try:
            return super().shell_complete(ctx, incomplete)
        finally:
            self.commands = real


app = typer.Typer(
    name="wecjax",
    cls=_LazyGroup,
    help="Where to put a park's wave energy converters (WECs), and what its energy will cost.",
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
)


@app.callback(invoke_without_command=True)
def main(version: bool = typer.Option(False, "--version", help="Print the version and exit.")) -> None:
    if version:
        print(f"wecjax {__version__}")
        raise typer.Exit
    # Full collections would add half a second to the imports. Young garbage goes as promptly as ever.
    gc.set_threshold(*gc.get_threshold()[:2], 200)
