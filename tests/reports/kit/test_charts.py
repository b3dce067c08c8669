import io
import math
import sys
from xml.etree import ElementTree

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cge.common.errors import InputError
from cge.common.languages import language
from cge.reports.kit import Bars, Flow, Lines, Panel, Sankey, Series, Stacks, png, save_image, svg
from tests.reports.kit.samples import BARS, CHARTS, NAMES, SANKEY, STACKS

EN, FA = language("en"), language("fa")


def shapes(chart, tag, say=EN):
    return ElementTree.fromstring(svg(chart, say, captions=False)).findall(f"{{*}}{tag}")


def spans(chart, say=EN):
    """The left and right edge of each bar, series by series."""
    bars = [rect for rect in shapes(chart, "rect", say) if len(rect)]
    return [(float(bar.get("x")), float(bar.get("x")) + float(bar.get("width"))) for bar in bars]


def test_bars_start_at_zero_and_are_as_long_as_their_values():
    (zero, rise), (fall, also_zero), *_ = spans(BARS)
    assert also_zero == pytest.approx(zero, abs=0.11)
    assert (rise - zero) / (zero - fall) == pytest.approx(1.5 / 3, rel=0.01)
    ticks = {text.text: float(text.get("x")) for text in shapes(BARS, "text")}
    assert (ticks["0"], ticks["2"]) == pytest.approx((zero, zero + (rise - zero) * 2 / 1.5), abs=0.3)


def test_persian_bars_have_their_labels_on_the_right_but_still_rise_to_the_right():
    (zero, rise), (fall, also_zero), *_ = spans(BARS, FA)
    assert rise > zero == pytest.approx(also_zero, abs=0.11)
    assert (rise - zero) / (zero - fall) == pytest.approx(1.5 / 3, rel=0.01)
    label = next(text for text in shapes(BARS, "text", FA) if text.text == "=1+1")
    assert float(label.get("x")) > rise


def test_stacks_join_end_to_end_on_each_side_of_zero():
    first, negative, second, *_ = spans(STACKS)
    assert (negative[1], first[1]) == pytest.approx((first[0], second[0]), abs=0.11)


def test_the_largest_movers_come_first_with_their_intervals():
    chart = BARS.largest(2)
    assert chart.labels == [NAMES[1], NAMES[3]]
    assert chart.series[0] == Series("=tax", [-3, 2], [-4, 1.5], [-2, 3])


@pytest.mark.parametrize("say", [EN, FA])
def test_time_runs_to_the_right_and_a_missing_value_breaks_the_line(say):
    chart = Lines("", range(5), [Panel("", [Series("y", [0, 1, math.nan, 2, 4])])])
    lines = [path.get("d")[1:].split() for path in shapes(chart, "path", say) if len(path)]
    (x0, y0), (x1, y1), _, (x4, y4) = (map(float, point.split(",")) for line in lines for point in line)
    assert len(lines) == 2
    assert x0 < x1
    assert ((x4 - x0) / (x1 - x0), (y0 - y4) / (y0 - y1)) == pytest.approx((4, 4), rel=0.01)


def test_sankey_nodes_are_as_tall_as_their_flows():
    heights = [float(rect.get("height")) for rect in shapes(SANKEY, "rect")[1:]]
    assert heights == pytest.approx([0.3 * size for size in (800, 200, 800, 200, 790, 200, 10)])


def test_what_cannot_be_drawn_truly_is_refused():
    with pytest.raises(ValueError, match="0 or more"):
        Sankey("", [[Flow("a", "b", -1)]])
    with pytest.raises(ValueError, match="must have 2 values"):
        Bars("", ["a", "b"], [Series("s", [1])])


@given(st.lists(st.tuples(st.text(), st.floats(-1e30, 1e30) | st.just(math.nan) | st.just(math.inf))))
def test_any_names_and_values_give_a_well_formed_picture(rows):
    names, values = [name for name, _ in rows], [value for _, value in rows]
    series = [Series("".join(names), values)]
    flows = [Flow(name, "to", abs(value)) for name, value in rows if 1e-30 < abs(value) < math.inf]
    lines = Lines("", range(len(rows)), [Panel("", series)], from_zero=False)
    for chart in (Bars("", names, series), Stacks("", names, series), lines, Sankey("", [flows])):
        for shape in ElementTree.fromstring(svg(chart, FA)).iter():
            assert not any("nan" in value or "inf" in value for value in shape.attrib.values())


@pytest.mark.parametrize("chart", CHARTS)
def test_names_stay_text(chart):
    picture = ElementTree.fromstring(svg(chart, EN))
    assert NAMES[0] in "".join(picture.itertext())
    assert not picture.findall(".//{*}script")


def test_persian_letters_are_joined_in_a_png():
    pytest.importorskip("resvg_py")
    image = pytest.importorskip("PIL.Image")

    def pieces(title):
        """How many runs of inked columns the title has."""
        picture = image.open(io.BytesIO(png(Sankey(title, []), FA))).convert("L")
        inked = picture.point(lambda shade: 255 * (shade < 200)).getprojection()[0]
        return len("".join(map(str, inked)).replace("0", " ").split())

    assert (pieces("سلسله"), pieces("س ل س")) == (1, 3)


def test_saving_says_what_is_missing(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "resvg_py", None)
    with pytest.raises(InputError, match=r"fcge\[images\]"):
        save_image(BARS, tmp_path / "chart.png", EN)
    with pytest.raises(InputError, match=r"\.svg or \.png"):
        save_image(BARS, tmp_path / "chart.jpg", EN)
    save_image(BARS, tmp_path / "chart.svg", FA)
    assert NAMES[3] in (tmp_path / "chart.svg").read_text(encoding="utf-8")


@pytest.mark.parametrize("say", [EN, FA])
@pytest.mark.parametrize(
    "name", ["Manufacture of motor vehicles and trailers " * 4, "c_motor_" * 20, "x" * 150]
)
def test_a_long_name_is_wrapped_and_never_cut(name, say):
    series = [Series(name, [1, 2]), Series("other", [2, 1])]
    charts = [
        (Bars("", [name, "b"], series), 2),
        (Lines("", [1, 2], [Panel(name, series)] * 3, x_label=name), 5),
        (Sankey("", [[Flow(name, name, 1)], [Flow(name, name, 1)]], headings=[name] * 3), 6),
    ]
    for chart, count in charts:
        lines = [text.text for text in shapes(chart, "text", say)]
        assert "".join(lines).replace(" ", "").count(name.replace(" ", "")) == count
        assert max(map(len, lines)) < 140


@pytest.mark.parametrize("say", [EN, FA])
def test_a_narrow_chart_keeps_room_for_its_figures(say):
    chart = Bars("", ["A label that is fairly long"] * 2, [Series("", [-9_999_999, 9_999_999])], decimals=0)
    texts = ElementTree.fromstring(svg(chart, say, captions=False, width=330)).findall("{*}text")
    fall, rise = (float(text.get("x")) for text in texts[-2:])
    # Seven digits and two separators take about 57 pixels in the widest of the fonts.
    assert 65 <= fall < rise <= 330 - 57
