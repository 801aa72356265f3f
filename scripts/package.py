"""Build the ZIP that QGIS's 'Install from ZIP' takes."""

from __future__ import annotations

import sys
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

ROOT = Path(__file__).resolve().parents[1]
CONTENT = (
    "__init__.py",
    "metadata.txt",
    "LICENSE",
    "README.md",
    "sektor_plugin/**/*",
    "processing/**/*",
    "examples/*",
    "docs/**/*",
)


def build(target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    with ZipFile(target, "w", ZIP_DEFLATED) as archive:
        for path in sorted(path for pattern in CONTENT for path in ROOT.glob(pattern)):
            if path.is_file() and "__pycache__" not in path.parts:
                archive.write(path, Path("sektor", path.relative_to(ROOT)))
    print(f"Wrote {target}")


if __name__ == "__main__":
    build(Path(sys.argv[1]))
