"""One TOML file for every command: each takes its own keys, and lets the others' through."""

import json
import logging
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import Any

from wec_jax.economics.prices import Costs
from wec_jax.economics.project import Budget, SharedCosts
from wec_jax.errors import InputError, refuse_unknown, suggestion
from wec_jax.fields import flag_of, hint_of, holds_paths, is_table
from wec_jax.files import PathLike
from wec_jax.readers.toml import read_keys, underscored
from wec_jax.settings import Settings, layered

Words = tuple[str, ...]  # that call a command, such as ("site", "build")

# To these commands, these keys mean something of their own. They take them from the top of a file only
# if it is written for their family alone, and else from their table.
OWN_MEANINGS = {
    "farm": ("cell", "gap", "threshold", "name"),
    "finance": ("scenario", "layout"),
    "sensitivity": ("scenario", "time_limit"),
    "report": ("out",),
    "fetch": ("out",),
    "site": ("out", "period"),
    "colocate": ("out", "period", "draft", "wecs"),
}
_FAMILIES = (("run", "optimise", "evaluate"), ("farm", "finance"))  # and the commands of each group
_BUDGETED = ("farm", "finance")  # their [costs] is a `Budget`, and the others' a `Costs`
_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Keys:
    """What a command takes: keys that have a value or a list, and tables."""

    values: Collection[str] = ()
    tables: Collection[str] = ()

    def __iter__(self) -> Iterator[str]:
        return iter([*self.values, *self.tables])

    def take(self, key: str, value: Any) -> bool:
        """Whether this is one of them. One word may be a table to one command and a value to another."""
        return key in (self.tables if isinstance(value, dict) else self.values)

    def of(self, table: Mapping[str, Any]) -> dict[str, Any]:
        """Those that a table sets."""
        return underscored({key: value for key, value in table.items() if self.take(key, value)}, 2)


def read_settings(path: PathLike, command: str, *groups: type[Settings]) -> list[dict[str, Any]]:
    """The keywords that a file sets for each group. Paths count from the file's folder.

    `command` is the one on whose behalf it is read, such as "design" or "site build".
    """
    spelt = [dict(_spellings(group)) for group in groups]
    tables = {name for group in groups for name, field in group.model_fields.items() if is_table(field)}
    own = Keys({key for keys in spelt for key in keys} - tables, tables)
    found = read_config(Path(path), tuple(command.split()), own)
    keywords: list[dict[str, Any]] = [{} for _ in groups]
    for group, keys, taken in zip(groups, spelt, keywords, strict=True):
        for key in found.keys() & keys.keys():
            (name, inverted), value = keys[key], found[key]
            field = group.model_fields[name]
            if holds_paths(hint_of(field).kind or field.annotation):
                value = beside(Path(path), value)
            taken[name] = not value if inverted else value
    return keywords


def read_config(path: Path, command: Words, own: Keys) -> dict[str, Any]:
    """A command's values and tables: those of its own table, over those at the top of the file."""
    document = read_keys(path)
    others = {key: value for key, value in document.items() if not own.take(key, value)}
    tables = {key: others.pop(key) for key in list(others) if _names_a_command(key, others[key])}
    found = own.of(document)
    for_family = _check(path, others, command, own)
    if tables or not for_family:
        _drop_other_meanings(path, found, command, quietly=command[0] in tables)
    for words, table in _sections(tables):
        _check_section(path, words, table)
        if command[: len(words)] == words:
            found = layered(found, own.of(table))
    if "costs" in own.tables and "costs" in found:
        found["costs"] = _own_costs(path, found["costs"], command)
    return found


def config_text(settings: Mapping[str, Any], spelt: Callable[[Any], Any] | None = None) -> str:
    """Settings with their `costs`, as a file for --config. `spelt` gives the text of a path."""

    def keys(values: Mapping[str, Any]) -> list[str]:
        given = {name: value for name, value in values.items() if value is not None and name != "costs"}
        # JSON's numbers, lists and strings are also TOML's.
        texts = {name: json.dumps(value, ensure_ascii=False, default=spelt) for name, value in given.items()}
        return [f"{name} = {text}" for name, text in texts.items() if text != "[]"]

    return "\n".join([*keys(settings), "", "[costs]", *keys(settings["costs"])])


def beside(path: Path, value: Any) -> Any:
    """A path in a file, or a list of them, counted from the file's folder."""
    if isinstance(value, list):
        return [beside(path, item) for item in value]
    return path.parent / Path(str(value).replace("\\", "/")).expanduser()


def _spellings(group: type[Settings]) -> Iterator[tuple[str, tuple[str, bool]]]:
    """Each key, with its field and whether it is the `no_` spelling of a switch."""
    for name, field in group.model_fields.items():
        if not hint_of(field).python_only:
            key = flag_of(name, field)[2:].replace("-", "_")
            yield key, (name, False)
            if field.annotation in (bool, bool | None):
                yield f"no_{key}", (name, True)


def _commands() -> Any:
    """The command line alone knows every key. It is asked only about those that are not the reader's."""
    return import_module("wec_jax_cli.config")


def _names_a_command(key: str, value: Any) -> bool:
    return isinstance(value, dict) and key in _commands().names()


def _sections(tables: Mapping[str, Any], above: Words = ()) -> Iterator[tuple[Words, dict[str, Any]]]:
    """The commands' tables; a group's comes before those of its commands."""
    for name, written in tables.items():
        words, table = (*above, _commands().names(above)[name]), underscored(written)
        below = [key for key in _commands().names(words) if isinstance(table.get(key), dict)]
        yield words, {key: value for key, value in table.items() if key not in below}
        yield from _sections({key: table[key] for key in below}, words)


def _check(path: Path, others: Mapping[str, Any], command: Words, own: Keys) -> bool:
    """Refuse a key that no command knows. True if the command's family knows them all."""
    if not others:
        return True
    family = next((names for names in _FAMILIES if command[0] in names), command[:1])
    left, known = dict(others), [own]
    for_family = True
    for name in dict.fromkeys((*family, *_commands().names().values())):
        for_family &= name in family
        known += _commands().keys_under((name,))
        left = {key: value for key, value in left.items() if not any(keys.take(key, value) for keys in known)}
        if not left:
            for key in others.keys() & set(own):
                _log.info("%s: '%s' is another command's in that form, and is not used here.", path, key)
            return for_family
    raise _unknown(str(path), *next(iter(left.items())), [*known, Keys((), _commands().names())])


def _check_section(path: Path, words: Words, table: Mapping[str, Any]) -> None:
    known = _commands().keys_under(words)
    for key, value in table.items():
        if not any(keys.take(key, value) for keys in known):
            raise _unknown(f"{path}, [{'.'.join(words)}]", key, value, known)


def _unknown(where: str, key: str, value: Any, known: list[Keys]) -> InputError:
    if isinstance(value, dict) and any(key in keys.values for keys in known):
        return InputError(f"{where}: '{key}' cannot be a table. Give it one value, or a list.")
    if any(key in keys.tables for keys in known):
        return InputError(f"{where}: '{key}' must be a table. Put its keys under a line [{key}].")
    names = [name for keys in known for name in keys]
    hint = suggestion(key, names)
    hint = hint if hint.startswith("Did") else "The keys are the flags that `wecjax COMMAND --help` lists."
    return InputError(f"{where}: unknown key '{key}'. {hint}")


def _drop_other_meanings(path: Path, found: dict[str, Any], command: Words, quietly: bool) -> None:
    dropped = [key for key in OWN_MEANINGS.get(command[0], ()) if found.pop(key, None) is not None]
    if dropped and not quietly:
        keys, name = ", ".join(f"'{key}'" for key in dropped), command[0]
        _log.info(
            "%s serves several commands, so %s takes %s only from a table [%s].", path, name, keys, name
        )


def _own_costs(path: Path, table: Mapping[str, Any], command: Words) -> dict[str, Any]:
    known = [*Costs.model_fields, *Budget.model_fields]
    refuse_unknown(table, known, f"{path}, [costs]: unknown key")
    financed = [*Budget.model_fields, *SharedCosts.model_fields, "currency"]
    own = {"farm": known, "finance": financed}.get(command[0], list(Costs.model_fields))
    whose = "the whole farm" if command[0] in _BUDGETED else "each WEC"
    if "opex" in table:
        _log.info("'opex' is taken as a year's for %s. 'opex_per_wec' or 'opex_per_farm' says so.", whose)
    if unused := [key for key in table if key not in own]:
        _log.info("Not used by %s, in [costs]: %s.", command[0], ", ".join(unused))
    return {key: value for key, value in table.items() if key in own}
