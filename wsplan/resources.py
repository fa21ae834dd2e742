"""Where the dashboard and the sample maps are, in a checkout and in an installed wheel."""

from pathlib import Path

_PACKAGE_DIR = Path(__file__).resolve().parent

# The wheel carries them inside the package, so that it adds no other top-level name.
APP_DIR = _PACKAGE_DIR / "_app" if (_PACKAGE_DIR / "_app").is_dir() else _PACKAGE_DIR.parent
SAMPLE_DIR = APP_DIR / "sample_maps"
