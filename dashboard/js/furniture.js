// What every map paints over its glyphs: the samples, names, the north arrow and the key.
// It also cuts the colours to the outline.
// `plot.tags[0]` is the scene, from plots/maps.py.
const MUTED = "#888888"
const DARK = "#222222"
const FONT = "Roboto, Helvetica, Arial, sans-serif"
const MOST_IN_VIEW = 1500
const MOST_NAMES = 400
const PLACE_NAMES = {
  site: {font: `600 11.5px ${FONT}`, kind: "required", isAlways: true},
  zone: {font: `500 11px ${FONT}`, kind: "centred", isAlways: true},
  point: {font: `italic 10.5px ${FONT}`, kind: "optional"},
  shape: {font: `italic 10.5px ${FONT}`, kind: "centred"},
}
const PLAIN = 0 // codes of the marks, from plots/marks.py
const BEYOND = 1
const CORNERS = {
  triangle: [[0, -1.35], [1.25, 0.85], [-1.25, 0.85]],
  inverted_triangle: [[0, 1.35], [1.25, -0.85], [-1.25, -0.85]],
  square: [[-0.8, -0.8], [0.8, -0.8], [0.8, 0.8], [-0.8, 0.8]],
  diamond: [[0, -1.3], [1, 0], [0, 1.3], [-1, 0]],
  arrow: [[0, -1], [0.45, 1], [0, 0.55], [-0.45, 1]],
}

function paintMark(ctx, {shape, fill}, {x, y}, radius) {
  ctx.beginPath()
  if (shape == "circle") {
    ctx.arc(x, y, 0.75 * radius, 0, 2 * Math.PI)
  } else {
    for (const [across, down] of CORNERS[shape]) ctx.lineTo(x + across * radius, y + down * radius)
  }
  ctx.closePath()
  Object.assign(ctx, {fillStyle: fill, strokeStyle: fill == DARK ? "white" : "#333333", lineWidth: 0.8})
  ctx.fill()
  ctx.stroke()
}

function toScreen(view, x, y) {
  return {x: view.frame.x_scale.compute(x), y: view.frame.y_scale.compute(y)}
}

// Lists the rows and screen positions of the samples inside the frame. Dark marks come last, to lie on top.
function samplesInView(view, samples, marks) {
  const {x, y, mark} = samples.data
  const isDark = ({row}) => marks[mark[row]].fill == DARK
  return Array.from(x, (_, row) => ({row, ...toScreen(view, x[row], y[row])}))
    .filter((sample) => view.frame.bbox.contains(sample.x, sample.y) && (samples._isShown?.[sample.row] ?? true))
    .sort((a, b) => isDark(a) - isDark(b))
}

function paintSamples(ctx, inView, {frame, marks, codes}) {
  const spacing = Math.sqrt((frame.width * frame.height) / (codes.length + 1))
  const radius = Math.max(1.8, Math.min(0.1 * spacing, 4.2))
  for (const sample of inView) {
    const code = codes[sample.row]
    paintMark(ctx, marks[code], sample, code == PLAIN ? 0.8 * radius : radius)
  }
}

// Lists where the glyphs' own dots are on the screen, such as coloured samples and planned sites.
function dotsInView(view) {
  const isDots = ({model}) => model.visible && model.glyph?.type == "Scatter"
  return view.computed_renderer_views
    .filter(isDots)
    .flatMap(({glyph}) => Array.from(glyph.sx ?? [], (x, row) => ({x, y: glyph.sy[row]})))
    .filter(({x, y}) => view.frame.bbox.contains(x, y))
}

function paintRing(ctx, {x, y}) {
  ctx.beginPath()
  ctx.arc(x, y, 6.5, 0, 2 * Math.PI)
  for (const [strokeStyle, lineWidth] of [["white", 2.6], [DARK, 1.1]]) {
    Object.assign(ctx, {strokeStyle, lineWidth}).stroke()
  }
}

// Marks the backdrop's points, and rings the sites that a finding names.
function paintPlaces(ctx, places) {
  const radius = places.length < 30 ? 4.5 : 2.8
  for (const place of places) {
    if (place.kind == "point") paintMark(ctx, {shape: "diamond", fill: place.colour}, place, radius)
    if (place.kind == "site") paintRing(ctx, place)
  }
}

// Writes the names, the most wanted first, and lists those that found room.
function writeNames(ctx, view, {places, samples, inView, withNames}) {
  const frame = view.frame.bbox
  const marked = places.filter(({kind}) => kind == "point" || kind == "site")
  const sites = [...marked, ...inView, ...dotsInView(view)].slice(0, 2 * MOST_IN_VIEW)
  const northArrow = {left: frame.right - 22, right: frame.right, top: frame.top, bottom: frame.top + 38}
  const scaleBar = {left: frame.left, right: frame.left + 60, top: frame.bottom - 28, bottom: frame.bottom}
  const writer = new NameWriter(ctx, frame, {sites, taken: [northArrow, scaleBar]})
  for (const place of places) {
    const {font, kind, isAlways} = PLACE_NAMES[place.kind]
    ctx.font = font
    if (isAlways || withNames) writer.write(place.name, place, kind)
  }
  if (withNames) {
    const {site, written} = samples.data
    const named = new Set(writer.written.map(({name}) => name))
    ctx.font = `10.5px ${FONT}`
    for (const sample of [...inView].reverse().slice(0, MOST_NAMES)) {
      if (!named.has(site[sample.row])) writer.write(site[sample.row] || written[sample.row], sample, "optional")
    }
  }
  return writer.written
}

function paintNorthArrow(ctx, frame, angle) {
  ctx.save()
  ctx.translate(frame.right - 14, frame.top + 22)
  ctx.rotate(angle)
  paintMark(ctx, {shape: "arrow", fill: DARK}, {x: 0, y: 5}, 8)
  Object.assign(ctx, {textAlign: "center", lineWidth: 2.5, lineJoin: "round"})
  ctx.strokeText("N", 0, -10)
  ctx.fillText("N", 0, -10)
  ctx.restore()
}

// Lists the marks that the key explains. Samples that are not `painted` are coloured dots, which differ only in shape.
function keyEntries(marks, {limit, painted}, codesInUse) {
  function isExplained(code) {
    if (code == PLAIN && !painted) return false
    // With a limit, the first entry spells it out even if no sample is beyond it.
    if (code == BEYOND && limit && codesInUse.size > 0) return true
    return codesInUse.has(code)
  }
  const entries = marks
    .filter((_, code) => isExplained(code))
    .map((mark) => ({...mark, words: mark.words.replace("{}", () => limit)}))
  if (painted) return entries
  const isFirstOfShape = (entry) => entries.find(({shape}) => shape == entry.shape) == entry
  return entries.filter(isFirstOfShape).map((entry) => ({...entry, fill: "#bbbbbb"}))
}

// Paints the key in one line under the map, shrunk if it would not fit.
function paintKey(ctx, view, entries) {
  ctx.font = `11px ${FONT}`
  const widths = entries.map(({words}) => ctx.measureText(words).width + 24)
  const totalWidth = widths.reduce((sum, width) => sum + width, 0)
  const squeeze = Math.min(1, (view.bbox.width - 4) / totalWidth)
  ctx.translate(view.frame.bbox.left + 4, view.bbox.height - 8)
  ctx.scale(squeeze, squeeze)
  entries.forEach((entry, number) => {
    paintMark(ctx, entry, {x: 5, y: 0}, 4)
    ctx.fillStyle = MUTED
    ctx.fillText(entry.words, 14, 0.5)
    ctx.translate(widths[number], 0)
  })
}

function paintFurniture(ctx, view, samples, {withNames}) {
  const [scene] = view.model.tags
  const [look] = samples.tags
  if (scene == null || look == null) return
  const {mark: codes} = samples.data
  const frame = view.frame.bbox
  const inView = samplesInView(view, samples, scene.marks)
  const places = scene.places
    .map((place) => ({...place, ...toScreen(view, place.x, place.y)}))
    .filter(({x, y}) => frame.contains(x, y))
  // The marks come after the names, so that a name with no free place still hides none.
  Object.assign(ctx, {textAlign: "left", textBaseline: "middle"})
  const names = writeNames(ctx, view, {places, samples, inView, withNames})
  // Too many would hide the map, until one zooms in.
  if (look.painted && inView.length <= MOST_IN_VIEW) paintSamples(ctx, inView, {frame, marks: scene.marks, codes})
  paintPlaces(ctx, places)
  ctx.font = `10.5px ${FONT}`
  paintNorthArrow(ctx, frame, scene.north)

  const shownCodes = Array.from(codes).filter((_, row) => samples._isShown?.[row] ?? true)
  const entries = keyEntries(scene.marks, look, new Set(shownCodes))
  paintKey(ctx, view, entries)
  const key = entries.map(({words}) => words).join("; ")
  const listed = names.map(({name}) => name).join("; ")
  view.el.setAttribute("aria-label", `Map. ${view.model.title.text}. Key: ${key}. Names: ${listed}.`)
  view.model._names = names
}

// Cuts what is painted next to the area's outline, less its holes. NaN parts the rings.
function clipToOutline(ctx, view) {
  const lines = view.model.renderers.map((renderer) => renderer.data_source?.data).find((data) => data?.is_outline)
  const row = Array.from(lines?.is_outline ?? []).findIndex(Boolean)
  if (row < 0) return
  const xs = view.frame.x_scale.v_compute(lines.xs[row])
  const ys = view.frame.y_scale.v_compute(lines.ys[row])
  ctx.beginPath()
  for (let vertex = 0; vertex < xs.length; vertex++) {
    if (isNaN(xs[vertex])) continue
    if (vertex == 0 || isNaN(xs[vertex - 1])) ctx.moveTo(xs[vertex], ys[vertex])
    else ctx.lineTo(xs[vertex], ys[vertex])
  }
  ctx.clip("evenodd")
}

// Has each renderer that is tagged "clipped" paint only inside the outline. Bokeh restores the canvas after each.
function clipRenderers(view) {
  for (const renderer of view.computed_renderer_views) {
    if (renderer._isClipping || !renderer.model.tags.includes("clipped")) continue
    renderer._isClipping = true
    const paintWhole = renderer.paint
    renderer.paint = (ctx) => {
      if (renderer.model.visible && renderer.model.tags.includes("clipped")) clipToOutline(ctx, view)
      paintWhole.call(renderer, ctx)
    }
  }
}

// Has a map paint its furniture from now on. `showsNames` is asked at each painting.
function furnish(view, samples, {showsNames, depthBar}) {
  // Bokeh has no hook for painting. Through this method the furniture is also in a saved PNG.
  const paintGlyphs = view._paint_primary
  view._paint_primary = (ctx) => {
    clipRenderers(view)
    paintGlyphs.call(view, ctx)
    ctx.save()
    depthBar.paint(ctx)
    paintFurniture(ctx, view, samples, {withNames: showsNames()})
    ctx.restore()
  }
  view.el.setAttribute("role", "figure")
  view.connect(samples.change, () => view.request_repaint())
  view.request_repaint()
}
