"""Makes ANDES systems. It is the one place that imports ANDES, which is an extra.

Left to itself, ANDES generates code for its hundred models on first use, into a folder that
processes would race to write. Here only the models in use are generated, each as one cached file.
"""

import logging
import os
import runpy
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import numpy as np
from platformdirs import user_cache_path

from ...clearing.fitting.store import FOLDER_VARIABLE
from ...market import ResultError
from .equations import DEVICES, Device

Rows = Mapping[str, Sequence[dict[str, Any]]]
"""The parameters of each device, by the name of its model."""

_code: dict[str, SimpleNamespace] = {}


def import_andes() -> Any:
    try:
        import andes
    except ImportError as error:
        raise ResultError(
            f"time-domain checks need ANDES, which could not be imported ({error}). Install "
            'stabmarket with its `dynamics` extra, or run: pip install "andes==2.0.*"'
        ) from None
    return andes


@contextmanager
def quietly() -> Iterator[None]:
    """Silence ANDES, whose failures are reported as verdicts, and undo its NumPy settings."""
    logger = logging.getLogger("andes")
    level = logger.level
    logger.setLevel(logging.CRITICAL)
    try:
        with np.errstate(all="ignore"):
            yield
    finally:
        logger.setLevel(level)


def new_system(rows: Rows, base_mva: float) -> Any:
    """A system that is set up with these devices, whatever the user's own ANDES settings."""
    with quietly():  # It resets NumPy's warnings.
        system = import_andes().System(
            config={"mva": base_mva}, default_config=True, no_undill=True, no_output=True
        )
    for device in DEVICES:
        model = _model_class(device.name)(system)
        vars(system)[device.name] = system.models[device.name] = model
        system.groups[model.group].add_model(device.name, model)
    for name, devices in rows.items():
        for row in devices:
            system.add(name, dict(row))
    used = {name: _generated(model) for name, model in system.models.items() if model.n}
    system.codegen._expand_pycode(SimpleNamespace(**used))
    system.setup()
    return system


@cache
def _model_class(name: str) -> type:
    core, (device,) = import_andes().core, [each for each in DEVICES if each.name == name]

    def declare(model: Any, system: Any) -> None:
        core.ModelData.__init__(model)
        model.at = core.IdxParam(mandatory=True)
        for parameter in device.parameters.split():
            setattr(model, parameter, core.NumParam(mandatory=True))
        core.Model.__init__(model, system, None)
        model.flags.tds = True
        _declare_equations(model, device, core)

    return type(name, (core.ModelData, core.Model), {"__init__": declare})


def _declare_equations(model: Any, device: Device, core: Any) -> None:
    for name, (other, adds, is_state) in device.links.items():
        kind = core.ExtState if is_state else core.ExtAlgeb
        setattr(model, name, kind(model=other, src=name, indexer=model.at, e_str=adds))
    for name, (rate, start, time) in device.states.items():
        lag = getattr(model, time) if time else None
        setattr(model, name, core.State(e_str=rate, v_str=start, t_const=lag))
    for name, term in device.terms.items():
        setattr(model, name, core.Algeb(e_str=f"{term} - {name}", v_str=term))


def _generated(model: Any) -> SimpleNamespace:
    """A model's numerical code. The cache only saves time, and need not be writable."""
    name = model.class_name
    if name not in _code:
        root = Path(os.environ.get(FOLDER_VARIABLE) or user_cache_path("stabmarket"))
        path = root / "andes" / f"{name}-{import_andes().__version__}-{model.get_md5()}.py"
        _code[name] = _load(path) or _generate(model, path)
    return _code[name]


def _load(path: Path) -> SimpleNamespace | None:
    """None for a file that is missing or was cut short."""
    with suppress(OSError, SyntaxError, ValueError):
        code = runpy.run_path(str(path))
        if set(import_andes().shared.dilled_vars) <= set(code):
            return SimpleNamespace(**code)
    return None


def _generate(model: Any, path: Path) -> SimpleNamespace:
    with tempfile.TemporaryDirectory() as folder:
        model.prepare(quick=True, pycode_path=folder)
        fresh = Path(folder, f"{model.class_name}.py")
        with suppress(OSError):  # It appears whole, and processes that race write the same.
            path.parent.mkdir(parents=True, exist_ok=True)
            draft = path.with_name(f".{Path(folder).name}")
            draft.write_bytes(fresh.read_bytes())
            draft.replace(path)
        return SimpleNamespace(**runpy.run_path(str(fresh)))
