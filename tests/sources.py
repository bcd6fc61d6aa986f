"""The source files that are shipped."""

from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
FOLDERS = ("algorithms", "cli", "files", "report", "solver", "ui")
SHIPPED = [*ROOT.glob("*.py"), *(path for folder in FOLDERS for path in sorted((ROOT / folder).rglob("*.py")))]
