"""Plan TV white space networks."""

from wsplan.version import __version__

__all__ = ["__version__"]
