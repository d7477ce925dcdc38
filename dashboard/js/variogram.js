// Drags the nugget, the sill or the range of a fitted variogram. `DraggedModel` draws the same marks from the server.
// γ(h) = nugget + rest(h) + partial_sill · (1 − ρ(stretch · h / range)), where `rest` is every other part of the model.
// A curve over all directions averages ρ over their stretches.
const NUGGET = 0 // rows of `handles`
const SILL = 1
const RANGE = 2
const event = cb_obj
const {x_scale, y_scale} = Bokeh.index.find_one(plot).frame
const fitted = Object.fromEntries(Object.entries(model.data).map(([name, column]) => [name, column[0]]))

if (event.event_name == "panstart") {
  handles._sawgrass = startDrag()
  return
}
const drag = handles._sawgrass
if (drag == null) return
const {mark, dragged} = drag
if (event.event_name == "panend") {
  handles._sawgrass = null
  if (drag.moved) sendToServer()
  return
}
followPointer()
drag.moved = true
redrawCurves()
redrawMarks()

// Takes hold of the mark under the pointer; null if there is none, or it may not be moved now.
function startDrag() {
  const {x, y} = handles.data
  const pixelsAway = Array.from(x, (_, row) => {
    return Math.hypot(x_scale.compute(x[row]) - event.sx, y_scale.compute(y[row]) - event.sy)
  })
  const nearest = pixelsAway.indexOf(Math.min(...pixelsAway))
  const isZooming = plot.toolbar.gestures.pan.active != null
  const canDrag = pixelsAway[nearest] <= 16 && fitted.movable && !isZooming
  return canDrag ? {mark: nearest, dragged: {...fitted}, moved: false} : null
}

function sendToServer() {
  const {nugget, partial_sill, range} = dragged
  held.data = {nugget: [nugget], partial_sill: [partial_sill], range: [range], when: [Date.now()]}
}

function followPointer() {
  const level = y_scale.invert(event.sy)
  const leastPartialSill = 0.002 * y_scale.source_range.end
  if (mark == NUGGET) {
    const together = fitted.nugget + fitted.partial_sill // the sill stays where it is
    dragged.nugget = Math.max(Math.min(level - fitted.site, together - leastPartialSill), 0)
    dragged.partial_sill = together - dragged.nugget
  } else if (mark == SILL) {
    dragged.partial_sill = Math.max(level - fitted.others - dragged.nugget, leastPartialSill)
  } else {
    const practicalRange = Math.max(x_scale.invert(event.sx), 0.005 * fitted.reach)
    dragged.range = (practicalRange * fitted.divisor) / fitted.practical
  }
}

// Interpolates the correlation at `u` ranges, in a table that is even in log u.
function correlation(u) {
  const {rho, from, step} = fitted
  const position = Math.min(Math.max((Math.log(u) - from) / step, 0), rho.length - 1.000001)
  const left = Math.floor(position)
  return rho[left] + (position - left) * (rho[left + 1] - rho[left])
}

function updateLocally(source, columns) {
  source.setv({data: {...source.data, ...columns}}, {sync: false})
}

function redrawCurves() {
  const {xs, rest, stretches} = curves.data
  const ys = Array.from(xs, (distances, curve) =>
    Array.from(distances, (distance, point) => {
      const ranges = (distance * fitted.divisor) / dragged.range
      const total = stretches[curve].reduce((sum, stretch) => sum + correlation(stretch * ranges), 0)
      const rise = 1 - total / stretches[curve].length
      return dragged.nugget + rest[curve][point] + dragged.partial_sill * rise
    }),
  )
  updateLocally(curves, {ys})
}

function threeDigits(value) {
  return Number(value.toPrecision(3)).toLocaleString("en", {maximumSignificantDigits: 3})
}

function redrawMarks() {
  const sill = dragged.nugget + dragged.partial_sill + fitted.others
  const practicalRange = (dragged.range * fitted.practical) / fitted.divisor
  const nuggetY = dragged.nugget + fitted.site
  const sillY = Math.min(sill, fitted.top)
  const rangeX = Math.min(practicalRange, fitted.reach)

  const text = [...handles.data.text]
  if (mark == NUGGET) text[NUGGET] = `nugget ${threeDigits(dragged.nugget)}`
  if (mark == SILL) text[SILL] = `sill ${threeDigits(sill)}`
  if (mark == RANGE) text[RANGE] = `practical range ${threeDigits(practicalRange)} ${fitted.unit}`
  updateLocally(handles, {x: [0, handles.data.x[SILL], rangeX], y: [nuggetY, sillY, sillY], text})
  updateLocally(guides, {xs: [[0, fitted.reach], [rangeX, rangeX]], ys: [[sillY, sillY], [0, sillY]]})
}
