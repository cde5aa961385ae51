import io
import warnings

import pytest

from mpcplanner.drawing.chart_style import new_figure, styled_axes
from mpcplanner.drawing.colours import LIGHT
from mpcplanner.drawing.font_fallback import families_for


def test_accents_need_no_other_font():
    assert families_for("São José → Köln, m³") == ["DejaVu Sans"]


@pytest.mark.parametrize("kind", ["png", "svg", "pdf"])
def test_no_letter_is_missing_where_the_system_has_a_font(kind):
    if len(families_for("東京")) == 1:
        pytest.skip("This system has no font for Japanese.")
    figure = new_figure(LIGHT, 4, 3)
    styled_axes(figure, LIGHT, "東京").set_yticks([0], ["大阪 base"])
    with warnings.catch_warnings():
        warnings.filterwarnings("error", message="Glyph")
        figure.savefig(io.BytesIO(), format=kind)
