"""One of each thing that a report holds, with awkward names."""

import math

from cge.reports.kit import (
    Badge,
    Bars,
    Bullets,
    Column,
    Details,
    Flow,
    Lines,
    Notice,
    Page,
    Panel,
    Sankey,
    Section,
    Series,
    Stacks,
    Table,
)

NAMES = ["<script>alert(1)</script>", "=1+1", "50% & more", "سپرده‌های مدت‌دار (بانک‌ها)", "a|b_c *d* \\e"]
VALUES = [1.5, -3.0, 0.25, 2.0, math.nan]
BARS = Bars(
    "Output <b>by</b> sector",
    NAMES,
    [Series("=tax", VALUES, [1, -4, -0.5, 1.5, 0], [2, -2, 0.5, 3, 0]), Series("مالیات", [1, 2, -1, 0, 0.5])],
    unit="% change",
    note="Whiskers show the interval.",
)
STACKS = Stacks(
    "Portfolios", NAMES[:2], [Series(name, [v, 1]) for name, v in zip(NAMES, VALUES, strict=True)]
)
_DECAY = [0.8**t for t in range(20)]
_PATHS = [
    Series("base", _DECAY, [v - 0.1 for v in _DECAY], [v + 0.1 for v in _DECAY]),
    Series("<i>", [-v / 2 for v in _DECAY]),
]
LINES = Lines("=Responses!A1", range(1, 21), [Panel(name, _PATHS) for name in NAMES], x_label="Quarter")
SANKEY = Sankey(
    "Flow of funds",
    [
        [Flow("homes", NAMES[3], 600), Flow("homes", NAMES[0], 200), Flow("firms", NAMES[3], 200)],
        [Flow(NAMES[3], "firms", 790), Flow(NAMES[3], "homes", 10), Flow(NAMES[0], "state", 200)],
    ],
    headings=["Savers", "Instruments", "Borrowers"],
)
CHARTS = [BARS, STACKS, LINES, SANKEY]
TABLE = Table(
    "Prices & <wages>",
    ["=account", Column("change", 2, signed=True), "level", "verdict"],
    [
        [name, value, 1234.5678 * value, Badge("holds", "good")]
        for name, value in zip(NAMES, VALUES, strict=True)
    ],
    unit="%",
    note="_A_ note",
    totals=1,
)
PAGE = Page(
    NAMES[0],
    [
        Section(NAMES[0], [NAMES[0], Notice(NAMES[0]), BARS, STACKS]),
        Section("Paths", [LINES, Section("Funds", [SANKEY])]),
        Section("Tables", [TABLE, Details(NAMES[0], [NAMES[0]])]),
    ],
    subtitle=NAMES[3],
    findings=[Bullets(NAMES)],
)
