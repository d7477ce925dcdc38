// Drags the nugget, the sill or the range of a fitted variogram. `DraggedModel` draws the same marks from the server.
// γ(h) = nugget + rest(h) + partial_sill · (1 − ρ(stretch · h / range)), where `rest` is every other part of the model.
const event = cb_obj
const {x_scale, y_scales} = Bokeh.index.find_one(plot).frame
const y_scale = y_scales.get("model")
const given = Object.fromEntries(Object.entries(model.data).map(([name, column]) => [name, column[0]]))

if (event.event_name == "panstart") {
  const {x, y} = handles.data
  const away = Array.from(x, (_, i) => Math.hypot(x_scale.compute(x[i]) - event.sx, y_scale.compute(y[i]) - event.sy))
  const mark = away.indexOf(Math.min(...away))
  const zooming = plot.toolbar.gestures.pan.active != null
  handles._sawgrass = away[mark] <= 16 && given.movable && !zooming ? {mark, now: {...given}, moved: false} : null
  return
}
const drag = handles._sawgrass
if (drag == null) return
const {mark, now} = drag
if (event.event_name == "panend") {
  handles._sawgrass = null
  const {nugget, partial_sill, range} = now
  if (drag.moved) held.data = {nugget: [nugget], partial_sill: [partial_sill], range: [range], when: [Date.now()]}
  return
}

const level = y_scale.invert(event.sy), least = 0.002 * y_scale.source_range.end
if (mark == 0) {
  const both = given.nugget + given.partial_sill // the sill stays where it is
  now.nugget = Math.max(Math.min(level - given.site, both - least), 0)
  now.partial_sill = both - now.nugget
} else if (mark == 1) {
  now.partial_sill = Math.max(level - given.others - now.nugget, least)
} else {
  now.range = (Math.max(x_scale.invert(event.sx), 0.005 * given.reach) * given.divisor) / given.practical
}
drag.moved = true

function correlation(u) {
  const {rho, from, step} = given
  const at = Math.min(Math.max((Math.log(u) - from) / step, 0), rho.length - 1.000001), i = Math.floor(at)
  return rho[i] + (at - i) * (rho[i + 1] - rho[i])
}
const {xs, rest, stretch} = curves.data
const rise = (x, i) => 1 - correlation((stretch[i] * x * given.divisor) / now.range)
const ys = Array.from(xs, (own, i) => Array.from(own, (x, j) => now.nugget + rest[i][j] + now.partial_sill * rise(x, i)))

const sill = now.nugget + now.partial_sill + given.others, far = (now.range * given.practical) / given.divisor
const shown = Math.min(sill, given.top), knee = Math.min(far, given.reach), start = now.nugget + given.site
const short = (value) => Number(value.toPrecision(3)).toLocaleString("en", {maximumSignificantDigits: 3})
const text = [...handles.data.text]
if (mark != 2) text[mark] = mark == 0 ? `nugget ${short(now.nugget)}` : `sill ${short(sill)}`
else text[2] = `practical range ${short(far)} ${given.unit}`
const show = (source, changes) => source.setv({data: {...source.data, ...changes}}, {sync: false})
show(curves, {ys})
show(handles, {x: [0, handles.data.x[1], knee], y: [start, shown, shown], text})
show(guides, {xs: [[0, given.reach], [knee, knee]], ys: [[shown, shown], [0, shown]]})
