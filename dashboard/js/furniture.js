// What every map paints over its glyphs: the samples, names, the north arrow and the key; and what it says of the
// place under the pointer. `plot.tags[0]` is the scene, from plots/maps.py.
const MUTED = "#888888"
const CORNERS = {
  triangle: [[0, -1.35], [1.25, 0.85], [-1.25, 0.85]],
  inverted_triangle: [[0, 1.35], [1.25, -0.85], [-1.25, -0.85]],
  square: [[-0.8, -0.8], [0.8, -0.8], [0.8, 0.8], [-0.8, 0.8]],
  diamond: [[0, -1.3], [1, 0], [0, 1.3], [-1, 0]],
  arrow: [[0, -1], [0.45, 1], [0, 0.55], [-0.45, 1]],
}

function paintMark(ctx, {shape, fill}, x, y, radius) {
  ctx.beginPath()
  if (shape == "circle") ctx.arc(x, y, 0.75 * radius, 0, 2 * Math.PI)
  else for (const [across, down] of CORNERS[shape]) ctx.lineTo(x + across * radius, y + down * radius)
  ctx.closePath()
  Object.assign(ctx, {fillStyle: fill, strokeStyle: fill == "#222222" ? "white" : "#333333", lineWidth: 0.8})
  ctx.fill()
  ctx.stroke()
}

// Writes words unless they would cover earlier ones, so that more appear as one zooms in. Returns whether it did.
function paintName(ctx, taken, frame, words, x, y, centred) {
  const width = ctx.measureText(words).width
  const left = Math.max(frame.left, Math.min(centred ? x - width / 2 : x + 6, frame.right - width))
  if (!frame.contains(x, y) || taken.some(([l, r, middle]) => left < r && left + width > l && Math.abs(y - middle) < 12)) return false
  taken.push([left - 2, left + width + 2, y])
  Object.assign(ctx, {strokeStyle: "#ffffffd0", lineWidth: 3, lineJoin: "round", fillStyle: "#222222"})
  ctx.strokeText(words, left, y)
  ctx.fillText(words, left, y)
  return true
}

function paintKey(ctx, view, marks, {limit, painted}, present, font) {
  // With a limit, the first entry spells it out even if no sample is beyond it.
  const shown = marks.filter((_, code) => (present.has(code) || (limit && code == 1 && present.size)) && (painted || code))
  const entries = (painted ? shown : shown.filter(({shape}, i) => shown.findIndex((other) => other.shape == shape) == i))
    .map((mark) => ({...mark, fill: painted ? mark.fill : "#bbbbbb", words: mark.words.replace("{}", () => limit)}))
  ctx.font = `11px ${font}`
  const widths = entries.map(({words}) => ctx.measureText(words).width + 24)
  const squeeze = Math.min(1, (view.bbox.width - 4) / widths.reduce((sum, width) => sum + width, 0))
  ctx.translate(view.frame.bbox.left + 4, view.bbox.height - 8)
  ctx.scale(squeeze, squeeze)
  entries.forEach((entry, i) => {
    paintMark(ctx, entry, 5, 0, 4)
    ctx.fillStyle = MUTED
    ctx.fillText(entry.words, 14, 0.5)
    ctx.translate(widths[i], 0)
  })
  return entries.map(({words}) => words)
}

function paintFurniture(ctx, view, samples, withNames) {
  const [scene] = view.model.tags, [look] = samples.tags, {x, y, mark, site, written} = samples.data
  if (scene == null || look == null) return
  const {bbox: frame, x_scale, y_scale} = view.frame, font = "Roboto, Helvetica, Arial, sans-serif"
  const at = (across, up) => [x_scale.compute(across), y_scale.compute(up)]
  const radius = Math.max(1.8, Math.min(0.1 * Math.sqrt((frame.width * frame.height) / (x.length + 1)), 4.2))
  const isDark = (i) => scene.marks[mark[i]].fill == "#222222"
  const order = Array.from(x, (_, i) => i).filter((i) => frame.contains(...at(x[i], y[i]))).sort((a, b) => isDark(a) - isDark(b))
  // Too many would hide the map, until one zooms in.
  if (look.painted && order.length <= 1500) for (const i of order) paintMark(ctx, scene.marks[mark[i]], ...at(x[i], y[i]), mark[i] ? radius : 0.8 * radius)

  const taken = [], names = []
  Object.assign(ctx, {textAlign: "left", textBaseline: "middle"})
  const name = (words, ...where) => words && paintName(ctx, taken, frame, words.slice(0, 40), ...where) && names.push(words)
  for (const place of scene.places) {
    const [left, top] = at(place.x, place.y)
    if (place.kind == "point" && frame.contains(left, top)) paintMark(ctx, {shape: "diamond", fill: place.colour}, left, top, scene.places.length < 30 ? 4.5 : 2.8)
    ctx.font = place.kind == "zone" ? `500 11px ${font}` : `italic 10.5px ${font}`
    if (place.kind == "zone" || withNames) name(place.name, left, top, place.kind != "point")
  }
  ctx.font = `10.5px ${font}`
  if (withNames) for (const i of order.reverse().slice(0, 1500)) name(site[i] || written[i], ...at(x[i], y[i]), false)

  ctx.save()
  ctx.translate(frame.right - 14, frame.top + 22)
  ctx.rotate(scene.north)
  paintMark(ctx, {shape: "arrow", fill: "#222222"}, 0, 5, 8)
  Object.assign(ctx, {textAlign: "center", lineWidth: 2.5, lineJoin: "round"})
  ctx.strokeText("N", 0, -10)
  ctx.fillText("N", 0, -10)
  ctx.restore()
  const key = paintKey(ctx, view, scene.marks, look, new Set(mark), font)
  view.el.setAttribute("aria-label", `Map. ${view.model.title.text}. Key: ${key.join("; ")}. Names: ${names.join("; ")}.`)
}

// In the data's own coordinates, with the digits that one pixel can tell apart.
function position({middle, reach, terms, degrees}, x, y, pixel) {
  const [u, v] = [(x - middle[0]) / reach, (y - middle[1]) / reach]
  if (!(Math.abs(u) <= 1 && Math.abs(v) <= 1)) return ""
  const own = (u, axis) => terms.reduce((sum, term) => sum + term[2 + axis] * u ** term[0] * v ** term[1], 0)
  const step = Math.hypot(...[0, 1].map((axis) => own(u + pixel / reach, axis) - own(u, axis)))
  const digits = Math.max(0, Math.min(Math.ceil(-Math.log10(step)), 7))
  const write = (value) => value.toLocaleString("en-US", {minimumFractionDigits: digits, maximumFractionDigits: digits})
  const [across, up] = [own(u, 0), own(u, 1)], east = ((((across + 180) % 360) + 360) % 360) - 180
  if (!degrees) return `x ${write(across)}  y ${write(up)}`.replaceAll("-", "−")
  return `${write(Math.abs(up))}° ${up < 0 ? "S" : "N"}  ${write(Math.abs(east))}° ${east < 0 ? "W" : "E"}`
}

function followPointer(view, samples) {
  const [coordinates, tip] = ["coordinates", "site-tip"].map((className) => Object.assign(document.createElement("div"), {className}))
  function say(label, words, left, top) {
    if (!words) return label.remove()
    label.textContent = words
    view.shadow_el.append(label)
    label.style.cssText = `left: ${Math.max(0, Math.min(left, view.bbox.width - label.offsetWidth))}px; top: ${top}px`
  }
  view.el.addEventListener("pointerleave", () => [coordinates, tip].forEach((label) => label.remove()))
  view.el.addEventListener("pointermove", ({clientX, clientY}) => {
    const box = view.el.getBoundingClientRect(), [left, top] = [clientX - box.left, clientY - box.top]
    const {bbox: frame, x_scale, y_scale} = view.frame, [scene] = view.model.tags
    if (scene == null || !frame.contains(left, top)) return [coordinates, tip].forEach((label) => label.remove())
    const [x, y] = [x_scale.invert(left), y_scale.invert(top)], pixel = x_scale.invert(left + 1) - x
    say(coordinates, position(scene.positions, x, y, pixel), frame.left + 2, frame.top + 2)
    const {x: xs, y: ys, site, written} = samples.data
    const near = [
      ...(samples.tags[0].painted ? Array.from(xs, (_, i) => [xs[i], ys[i], [site[i], written[i]].filter(Boolean).join(": ")]) : []),
      ...scene.places.filter(({kind}) => kind == "point").map((place) => [place.x, place.y, place.name]),
    ].map(([across, up, words]) => [Math.hypot(across - x, up - y) / pixel, words]).filter(([gap, words]) => gap < 7 && words)
    const closest = near.sort((a, b) => a[0] - b[0]).slice(0, 3).map(([, words]) => words).reverse()
    say(tip, closest.join("\n"), left - 20, top - 26 - 15 * closest.length)
  })
}

function furnish(view, samples, withNames) {
  // Bokeh has no hook for painting. Through this method the furniture is also in a saved PNG.
  const paintGlyphs = view._paint_primary
  view._paint_primary = (ctx) => {
    paintGlyphs.call(view, ctx)
    ctx.save()
    paintFurniture(ctx, view, samples, withNames())
    ctx.restore()
  }
  view.el.setAttribute("role", "figure")
  view.connect(samples.change, () => view.request_repaint())
  followPointer(view, samples)
  view.request_repaint()
}
