"""Places that tests read from."""

from pathlib import Path

ROOT = Path(__file__).parent.parent
SHARED = ROOT.parent / "shared"
THREE_SECTOR = ROOT / "tests" / "data" / "three-sector"
