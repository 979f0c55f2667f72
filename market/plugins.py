"""A user's own Python file, which registers strategies, pricing rules or criteria.

Only `load_plugin` runs one. Nothing that a scenario says ever does.
"""

import hashlib
import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from types import ModuleType

from ..agents.strategies import STRATEGIES, strategy_for
from ..clearing.stability import criteria_of
from ..clearing.stability.custom import CUSTOM
from ..scenarios import Scenario, ScenarioError
from ..scenarios.user_code import describe_user_error
from .pricing import RULES, rule_for


@dataclass(frozen=True)
class Plugin:
    """A file's text as it was loaded, so that another process can run the very same."""

    file: str
    text: bytes = field(repr=False)

    @property
    def sha256(self) -> str:
        return hashlib.sha256(self.text).hexdigest()

    @property
    def module(self) -> str:
        """The same in every process, so that what it defines can be pickled."""
        return f"stabmarket_plugin_{self.sha256[:16]}"

    def run(self) -> None:
        module = sys.modules[self.module] = ModuleType(self.module)
        module.__file__ = self.file
        try:
            exec(compile(self.text, self.file, "exec", dont_inherit=True), vars(module))
        except (Exception, SystemExit) as error:
            cause = describe_user_error(error)
            named = cause if cause.startswith(self.file) else f"{self.file}: {cause}"
            raise ScenarioError(named) from error


_loaded: dict[object, Plugin] = {}
"""By the file's full path, so that loading it again replaces it."""


def load_plugin(path: str | Path) -> None:
    r"""Run a Python file for what it registers. Load it again after an edit.

    It runs with your rights, as any script does, so load only a file that you trust.

    Parameters
    ----------
    path
        The file. Worker processes are sent its text as it was loaded.

    Examples
    --------
    >>> _ = Path("flat.py").write_text(
    ...     "from stabmarket.market import register_pricing_rule\n"
    ...     "register_pricing_rule('flat')(lambda cleared: dict.fromkeys(cleared.accepted, 100))"
    ... )
    >>> load_plugin("flat.py")
    """
    path = Path(path)
    if not path.is_file():
        raise ScenarioError(f"{path}: there is no such plug-in file")
    plugin = Plugin(str(path), path.read_bytes())
    _loaded.pop(path.resolve(), None)
    plugin.run()
    _loaded[path.resolve()] = plugin


def loaded() -> list[dict[str, str]]:
    """The `file` and `sha256` of each plug-in, in the order of loading."""
    return [{"file": plugin.file, "sha256": plugin.sha256} for plugin in in_force()]


def in_force() -> tuple[Plugin, ...]:
    return tuple(_loaded.values())


def adopt(plugins: Sequence[Plugin]) -> None:
    """Have the plug-ins of another process, whose files need not exist here."""
    if tuple(plugins) != in_force():
        _loaded.clear()
        for number, plugin in enumerate(plugins):
            plugin.run()
            _loaded[number] = plugin


def check_names(scenario: Scenario) -> None:
    """Refuse a strategy, rule or criterion that nothing has registered, and bad options."""
    for unit in scenario.units:
        strategy_for(unit, scenario.source)
    rule_for(scenario)
    criteria_of(scenario.stability_at(0))


def foreign_code(scenario: Scenario) -> str:
    """The objection to any code that a scenario names and `adopt` would not give to a worker."""
    check_names(scenario)
    portable = {"stabmarket", *(plugin.module for plugin in in_force())}
    for key, name, code in _named_code(scenario):
        if code.__module__.partition(".")[0] not in portable:
            return (
                f"{scenario.source}: {key}: {name} is not defined in a loaded plug-in file, so "
                "worker processes cannot run it. Define it in a file, and load that with "
                "load_plugin or --plugin."
            )
    return ""


def _named_code(scenario: Scenario) -> Iterator[tuple[str, str, object]]:
    for unit in scenario.units:
        yield f"{unit.key}.strategy", unit.strategy, STRATEGIES[unit.strategy]
    rule = scenario.settings.market.pricing
    yield "market.pricing", rule, RULES[rule]
    for table in scenario.settings.stability.custom:
        yield "stability.custom", table.name, CUSTOM[table.name][0]
