"""Draws a Sankey diagram."""

from collections import defaultdict
from collections.abc import Sequence

from cge.reports.kit.canvas import BOLD, INK, LINE, MUTED, Canvas, colour, text_width, wrapped
from cge.reports.kit.charts import Flow, Sankey

_NODE_WIDTH, _GAP = 10, 8
_FLOW_HEIGHT = 300  # of all the nodes in the fullest column
_LABEL_ROOM = 180


def draw_sankey(canvas: Canvas, chart: Sankey, top: float) -> float:
    stages = [[Flow(*flow) for flow in stage if flow[2] > 0] for stage in chart.stages]
    if not any(stages):
        return top
    columns = [_sizes(into, out) for into, out in zip([[], *stages], [*stages, []], strict=True)]
    scale = _FLOW_HEIGHT / max(sum(column.values()) for column in columns)
    xs = _column_positions(canvas, chart, columns)
    rooms = [_LABEL_ROOM, *[xs[1] - xs[0] - 24] * (len(columns) - 2), _LABEL_ROOM]
    labels = [{name: wrapped(name, room) for name in c} for c, room in zip(columns, rooms, strict=True)]
    tops, bottom = _node_tops(columns, labels, scale, _headings(canvas, chart, xs, top))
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
        is_inner = 0 < at < len(stages)  # so that its labels stand on ribbons
        for name, size in column.items():
            canvas.box(xs[at], xs[at] + _NODE_WIDTH, tops[at][name], max(size * scale, 1), colours[name])
            middle = tops[at][name] + size * scale / 2
            lines, figure = labels[at][name], canvas.say.number(size, chart.decimals)
            if is_inner:
                height = LINE * (len(lines) + 1)
                canvas.veil(x - 3, middle - height / 2, max(map(text_width, [*lines, figure])), height)
            canvas.label(x, middle - LINE / 2, lines, anchor)
            canvas.text(
                x, middle + LINE * len(lines) / 2, figure, anchor, size=10.5, ink=INK if is_inner else MUTED
            )
    return bottom


def _headings(canvas: Canvas, chart: Sankey, xs: Sequence[float], top: float) -> float:
    rooms = [2 * min(x, canvas.width - x - _NODE_WIDTH, (xs[1] - xs[0]) / 2) / BOLD for x in xs]
    headings = [wrapped(heading, room) for heading, room in zip(chart.headings, rooms, strict=False)]
    height = LINE * max(map(len, headings), default=0)
    for x, lines in zip(xs, headings, strict=False):
        canvas.label(x + _NODE_WIDTH / 2, top + 3 + height / 2, lines, "middle", bold=True)
    return top + height + (12 if headings else 4)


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

    first, last = margin(columns[0]), canvas.width - margin(columns[-1]) - _NODE_WIDTH
    return [first + (last - first) * at / (len(columns) - 1) for at in range(len(columns))]


def _node_tops(
    columns: Sequence[dict[str, float]], labels: Sequence[dict[str, list[str]]], scale: float, top: float
) -> tuple[list[dict[str, float]], float]:
    """Places the nodes, each in a slot tall enough for its label, with the columns centred on each other."""
    slots = [  # a name stands above its total
        {name: max(size * scale, LINE * (len(lines[name]) + 1)) + _GAP for name, size in column.items()}
        for column, lines in zip(columns, labels, strict=True)
    ]
    height = max(sum(column.values()) for column in slots)
    tops: list[dict[str, float]] = []
    for sizes, column in zip(columns, slots, strict=True):
        y = top + (height - sum(column.values())) / 2
        tops.append({})
        for name, slot in column.items():
            tops[-1][name] = y + (slot - sizes[name] * scale) / 2
            y += slot
    return tops, top + height
