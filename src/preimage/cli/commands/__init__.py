"""The commands, one module a job. Each joins the application when it is imported, and imports what is slow later."""

from importlib import import_module
from pkgutil import iter_modules

from preimage.cli.app import app

__all__ = ["app"]

for _module in iter_modules(__path__):
    import_module(f"{__name__}.{_module.name}")
