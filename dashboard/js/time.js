// Follows the sliders of time and of the limit: the same arithmetic as core.predict.exceedance.probability.
const settings = levels.tags[0]
if (settings == null) return
const {surveys, frames, cells: count, pixels} = settings
const level = Math.round(limit.value), frame = Math.round(time.value), part = Math.max(settings.zones.indexOf(zone.value), 0)
if (level >= levels.data.sentence.length || frame >= frames.length || cells.data.mean.length != frames.length * count) return

const cut = levels.data.cuts[level][frame], index = pixel.data.index
const [chance, value] = [0, 1].map(() => new Float32Array(pixels).fill(NaN))
for (let i = 0, k = frame * count; i < count; i++, k++) {
  const z = Math.max(-1e6, Math.min((cut - cells.data.mean[k]) / cells.data.sd[k], 1e6))
  chance[index[i]] = normal(settings.over ? -z : z)
  value[index[i]] = cells.data.value[k]
}
paint(probability, chance)
paint(values, value)
contour(probability[0], chance, [0.5], [1.4], contours)

const quietly = (model, attributes) => model.setv(attributes, {sync: false})
const survey = frames[frame]
const own = (column) => Array.from(column).filter((_, i) => samples.data.survey[i] == survey)
const taken = Object.fromEntries(["x", "y", "site", "written"].map((name) => [name, own(samples.data[name])]))
const mark = own(levels.data.marks[level])
for (const source of marked) quietly(source, {data: {...taken, mark}})
if (values[0].data.image.length) {
  quietly(values[1], {data: {...taken, value: own(samples.data.value), marker: mark.map((code) => shapes[code])}})
}

// The maps are painted first; the rest follows in the next frame, and only for the latest position.
requestAnimationFrame(() => setTimeout(rest))

function rest() {
  if (settings != levels.tags[0] || level != Math.round(limit.value) || frame != Math.round(time.value)) return
  const slice = (source, row) => {
    const columns = ["value", "low", "high"].map((name) => [name, source.data[name].slice(row * surveys, (row + 1) * surveys)])
    return {x: settings.x, survey: settings.labels, ...Object.fromEntries(columns)}
  }
  for (const [name, [all, shown]] of Object.entries(charts)) {
    if (all.data.value.length) quietly(shown, {data: slice(all, name == "beyond" ? part * levels.data.sentence.length + level : part)})
  }
  for (const marker of markers) quietly(marker, {location: settings.x[survey]})
  titles.forEach((title, n) => quietly(title, {text: n < 2 ? `${levels.data.titles[level][n]} in ${settings.labels[survey]}` : levels.data.titles[level][n]}))
  quietly(sentence, {text: levels.data.sentence[level]})
  for (const slider of [limit, time]) slider.properties.title.change.emit() // their labels are read from `levels`
}
