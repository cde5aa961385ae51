"""Draw the start page's pictures of the examples: python -m tools.make_previews [FOLDER ...]"""

import sys
from dataclasses import replace

import mpcplanner
from mpcplanner.assets import resource
from mpcplanner.drawing.colours import DARK, LIGHT
from mpcplanner.drawing.map_figure import map_figure
from mpcplanner.drawing.mapping.camera import Camera
from mpcplanner.drawing.mapping.picture import Plot
from mpcplanner.drawing.views import plan_scene
from mpcplanner.ui.start import EXAMPLES

for example in EXAMPLES:
    if sys.argv[1:] and example.folder not in sys.argv[1:]:
        continue
    plan = mpcplanner.solve(mpcplanner.load(resource("examples", example.folder)), "highs")
    view = "stock" if plan.period_names else "flows"
    scene = replace(plan_scene(plan, view), title="", subtitle="", legend=())
    camera = Plot(scene).network.fitted(Camera(560, 336), (40, 30, 40, 30), None)
    for look in (LIGHT, DARK):
        example.preview(look.dark).parent.mkdir(exist_ok=True)
        map_figure(scene, look, camera).savefig(example.preview(look.dark), dpi=128)
