"""The peer of the dashboard: a Material page with two ready maps, one redrawn through a DynamicMap."""

import holoviews as hv
import numpy as np
import panel as pn
import panel_material_ui as pmui
from bokeh.models import Slider
from scipy import special

hv.extension("bokeh")
field = np.add.outer(np.sin(np.linspace(0, 6, 170)), np.cos(np.linspace(0, 9, 170)))
threshold = hv.streams.Stream.define("Threshold", value=50)()
slider = Slider(name="area slider", start=0, end=100, value=50, step=1)
slider.on_change("value", lambda attr, old, new: threshold.event(value=new))
options = {"responsive": True, "height": 400, "colorbar": True}
named = [lambda plot, _: plot.state.update(name="area probability")]
chance = hv.DynamicMap(
    lambda value: hv.Image(special.ndtr(field - value / 25 + 2)).opts(hooks=named, **options), streams=[threshold]
)
pmui.Page(main=[pn.Column(slider, pn.Row(chance, hv.Image(field).opts(**options)))], title="Bare").servable()
