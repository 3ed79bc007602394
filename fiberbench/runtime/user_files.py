"""A user's Python file as a module that behaves as it would in a script of their own.

The module's name spells out its path, below this module. So any process can import it by name, as those
that ``multiprocessing`` spawns must. Its imports look beside the file first, yet a helper called
``queue.py`` never takes the standard library's place for anyone else.
"""

import builtins
import importlib
import importlib.util
import os
import sys
from importlib.machinery import ModuleSpec, SourceFileLoader
from pathlib import Path
from types import ModuleType
from typing import Any

__path__: list[str] = []  # makes this a package, whose members _Finder supplies


def run_file(path: Path) -> ModuleType:
    """Afresh each time, so that an edit counts."""
    return _run(_name_of(path.resolve()), path.resolve())


def add_to_path(folder: Path) -> None:
    if str(folder) not in sys.path:
        sys.path.append(str(folder))


def _name_of(path: Path) -> str:
    return f"{__name__}.x{os.fsencode(path).hex()}"


def _run(name: str, path: Path) -> ModuleType:
    module = sys.modules[name] = importlib.util.module_from_spec(_spec(name, path))
    try:
        _Loader(name, str(path)).exec_module(module)
    except BaseException:
        sys.modules.pop(name, None)
        raise
    return module


def _spec(name: str, path: Path) -> ModuleSpec:
    spec = importlib.util.spec_from_file_location(name, path, loader=_Loader(name, str(path)))
    assert spec is not None
    return spec


class _Finder:
    @staticmethod
    def find_spec(name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        package, _, member = name.rpartition(".x")
        return _spec(name, Path(os.fsdecode(bytes.fromhex(member)))) if package == __name__ else None


class _Loader(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        """Compiled from the source: cached bytecode can miss an edit made within the second."""
        file = Path(self.path)
        importer = _Importer(file)
        add_to_path(importer.folder)
        vars(module)["__builtins__"] = vars(builtins) | {"__import__": importer}
        exec(compile(file.read_bytes(), self.path, "exec", dont_inherit=True), vars(module))


class _Importer:
    """The ``import`` statement of one file."""

    def __init__(self, file: Path) -> None:
        self.file = file
        is_helper_package = file.name == "__init__.py"
        self.folder = file.parent.parent if is_helper_package else file.parent
        self._names: dict[str, str] = {}

    def __call__(
        self, name: str, globals: Any = None, locals: Any = None, fromlist: Any = (), level: int = 0
    ) -> ModuleType:
        top, dot, rest = name.partition(".")
        is_from_c = isinstance(fromlist, list)  # the interpreter's own imports pass through here too
        if level or is_from_c or (actual := self._actual_name(top)) == top:
            return builtins.__import__(name, globals, locals, fromlist, level)
        module = builtins.__import__(actual + dot + rest, globals, locals, fromlist or ("__name__",))
        return module if fromlist else sys.modules[actual]

    def _actual_name(self, top: str) -> str:
        if top not in self._names:
            self._names[top] = self._look_beside(top)
        return self._names[top]

    def _look_beside(self, top: str) -> str:
        choices = self.folder / top / "__init__.py", self.folder / f"{top}.py"
        helper = next((path for path in choices if path.is_file()), None)
        if helper is None or top == "fiberbench" or helper == self.file == choices[1]:
            return top
        usual = importlib.util.find_spec(top)
        if usual is not None and Path(usual.origin or "").resolve() != helper.resolve():
            return _name_of(helper)
        if top not in sys.modules:
            _run(top, helper)
        return top


sys.meta_path.append(_Finder)
