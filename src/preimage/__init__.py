"""Exact statistics of cellular automata: preimage counts, formulas and proofs.

The names in `__init__.pyi` are the whole public interface. Each is imported on first use, so that importing
the package loads neither Numba nor SymPy.
"""

import lazy_loader

__version__ = "0.7.3"

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
