"""Draws a Sankey diagram."""

from collections import defaultdict
from collections.abc import Sequence

from cge.reports.kit.canvas import INK, MUTED, WIDTH, Canvas, colour, text_width
from cge.reports.kit.charts import Flow, Sankey

_NODE_WIDTH, _GAP = 10, 8
_LABEL_HEIGHT = 28  # a name above its total
_FLOW_HEIGHT = 300  # of all the nodes in the fullest column
_LABEL_ROOM = 180


def draw_sankey(canvas: Canvas, chart: Sankey, top: float) -> float:
    stages = [[Flow(*flow) for flow in stage if flow[2] > 0] for stage in chart.stages]
    if not any(stages):
        return top
    columns = [_sizes(into, out) for into, out in zip([[], *stages], [*stages, []], strict=True)]
    scale = _FLOW_HEIGHT / max(sum(column.values()) for column in columns)
    xs = _column_positions(canvas, chart, columns)
    for x, heading in zip(xs, chart.headings, strict=False):
        room = 2 * min(x, WIDTH - x, (xs[1] - xs[0]) / 2)
        canvas.text(x + _NODE_WIDTH / 2, top + 10, heading, "middle", bold=True, room=room)
    tops, bottom = _node_tops(columns, scale, top + (26 if chart.headings else 4))
    names = dict.fromkeys(name for column in columns for name in column)
    colours = {name: colour(index) for index, name in enumerate(names)}

    for at, stage in enumerate(stages):
        leaves, arrives = dict(tops[at]), dict(tops[at + 1])
        for source, target, value in sorted(stage, key=lambda f: (tops[at][f[0]], tops[at + 1][f[1]])):
            start, end = (xs[at] + _NODE_WIDTH, leaves[source]), (xs[at + 1], arrives[target])
            tip = f"{source} – {target}: {canvas.say.number(value, chart.decimals)}"
            canvas.ribbon(start, end, value * scale, colours[source], tip)
            leaves[source] += value * scale
            arrives[target] += value * scale

    for at, column in enumerate(columns):
        x, anchor = (xs[at] - 5, "end") if at == 0 else (xs[at] + _NODE_WIDTH + 5, "start")
        room = _LABEL_ROOM if at in (0, len(stages)) else xs[1] - xs[0] - 24
        ink = MUTED if at in (0, len(stages)) else INK  # the others stand on ribbons
        for name, size in column.items():
            canvas.box(xs[at], xs[at] + _NODE_WIDTH, tops[at][name], max(size * scale, 1), colours[name])
            middle = tops[at][name] + size * scale / 2
            canvas.text(x, middle - 7, name, anchor, room=room)
            canvas.text(x, middle + 7, canvas.say.number(size, chart.decimals), anchor, size=10.5, ink=ink)
    return bottom


def _sizes(into: Sequence[Flow], out: Sequence[Flow]) -> dict[str, float]:
    """A column's nodes, largest first. Each is as large as the greater of what enters and what leaves."""
    entering: dict[str, float] = defaultdict(float)
    leaving: dict[str, float] = defaultdict(float)
    for flow in into:
        entering[flow.target] += flow.value
    for flow in out:
        leaving[flow.source] += flow.value
    sizes = {name: max(entering[name], leaving[name]) for name in [*entering, *leaving]}
    return dict(sorted(sizes.items(), key=lambda node: -node[1]))


def _column_positions(canvas: Canvas, chart: Sankey, columns: Sequence[dict[str, float]]) -> list[float]:
    def margin(column: dict[str, float]) -> float:
        labels = [*column, *(canvas.say.number(size, chart.decimals) for size in column.values())]
        return min(max([60, *map(text_width, labels)]), _LABEL_ROOM) + 6

    first, last = margin(columns[0]), WIDTH - margin(columns[-1]) - _NODE_WIDTH
    return [first + (last - first) * at / (len(columns) - 1) for at in range(len(columns))]


def _node_tops(
    columns: Sequence[dict[str, float]], scale: float, top: float
) -> tuple[list[dict[str, float]], float]:
    """Places the nodes, each in a slot tall enough for its label, with the columns centred on each other."""
    slots = [{name: max(size * scale, _LABEL_HEIGHT) + _GAP for name, size in c.items()} for c in columns]
    height = max(sum(column.values()) for column in slots)
    tops: list[dict[str, float]] = []
    for sizes, column in zip(columns, slots, strict=True):
        y = top + (height - sum(column.values())) / 2
        tops.append({})
        for name, slot in column.items():
            tops[-1][name] = y + (slot - sizes[name] * scale) / 2
            y += slot
    return tops, top + height
