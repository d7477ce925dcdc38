// What the visible page holds and draws, by name. With `zooms`, each map is first given that view.
async (zooms) => {
  const shown = (element) => element.isConnected && element.checkVisibility()
  const above = (element) => element.parentElement ?? element.getRootNode().host
  // Under an error, a part keeps its last good result, dimmed, which a fresh page cannot have.
  const failed = (element) => element != null && (element.matches(".part.failed") || failed(above(element)))
  const words = [], found = {words, options: [], figures: [], zooms: {}}

  function read(node) {
    if (node.nodeType == Node.TEXT_NODE) return node.data.trim() && words.push(node.data.trim())
    if (node.nodeType != Node.ELEMENT_NODE || node.matches("style, script, .bk-Figure, .slick-viewport")) return
    if (!shown(node) && getComputedStyle(node).display != "contents") return
    if (node.matches(".part.failed")) return (node.shadowRoot ?? node).querySelectorAll(":host > .error").forEach(read)
    if (node.matches(":has(> .sg-term)")) return node.querySelector(".sg-badge") ? [...node.childNodes].forEach(read) : words.push(node.textContent.trim())
    if (node.matches("input, textarea")) words.push(`[${node.type == "checkbox" ? node.checked : node.value}]`)
    for (const child of (node.shadowRoot ?? node).childNodes) read(child)
  }
  read(document.body)
  for (const {model, el} of Bokeh.index.all_views()) {
    if (model.data?.options && shown(el) && !failed(el)) found.options.push(JSON.stringify([model.data.label, model.data.options]))
  }

  const plain = (value) =>
    typeof value == "number" ? Number(value.toPrecision(5))
    : typeof value == "object" && value?.[Symbol.iterator] ? Array.from(value, plain)
    : value
  const columns = (source) => Object.fromEntries(
    (source.data instanceof Map ? [...source.data] : Object.entries(source.data))
      .filter(([, column]) => column.length).map(([name, column]) => [name, JSON.stringify(plain(column))]))

  const views = [...Bokeh.index.all_views()].filter((view) => view.canvas_view && view.frame && shown(view.el) && !failed(view.el))
  const place = (view) => view.el.getBoundingClientRect()
  views.sort((a, b) => place(a).top - place(b).top || place(a).left - place(b).left)
  // A map keeps its zoom from one study to the next of the same place.
  for (const {model} of views.filter(({model}) => model.center.some((item) => item.type == "ScaleBar"))) {
    const ranges = [model.x_range, model.y_range]
    zooms?.[model.name]?.forEach((ends, axis) => ranges[axis].setv(ends, {sync: false}))
    found.zooms[model.name] = ranges.map(({start, end}) => ({start, end}))
  }
  await new Promise((done) => setTimeout(done, 300))
  for (const view of views) {
    const {model} = view, {canvas} = view.canvas_view.compose()
    found.figures.push({
      name: model.name ?? model.title?.text,
      labels: [model.title?.text, ...[...model.below, ...model.left].map((item) => item.visible && (item.axis_label ?? item.title))],
      data: model.renderers.filter((item) => item.visible && item.data_source).map((item) => columns(item.data_source)),
      drawn: canvas.toDataURL(),
    })
  }
  return found
}
