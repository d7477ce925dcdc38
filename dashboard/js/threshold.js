// Follows the threshold slider: the same arithmetic as core.predict.exceedance.probability.
const {mean, sd} = cells.data
const settings = levels.tags[0]
const step = Math.round(slider.value)
if (settings == null || step >= levels.data.cut.length) return
const cut = levels.data.cut[step]
const scores = (settings.points ?? []).map((_, k) => cells.data[`score${k}`])
if (scores.includes(undefined)) return

const chance = new Float32Array(mean.length).fill(NaN)
for (let i = 0; i < mean.length; i++) {
  let z = Math.max(-1e6, Math.min((cut - mean[i]) / sd[i], 1e6))
  if (isNaN(z)) continue
  if (scores.length) {
    const position = (z - settings.points[0]) / (settings.points[1] - settings.points[0])
    const left = Math.max(0, Math.min(Math.floor(position), scores.length - 2))
    const [low, high] = [scores[left][i] / 1000, scores[left + 1][i] / 1000]
    z = low + (position - left) * Math.max(high - low, 0.01)
  }
  chance[i] = normal(settings.over ? -z : z)
}
if (samples.data.mark.length == levels.data.marks[step].length) samples.data.mark = levels.data.marks[step]
paint(probability, chance)
contour(probability[0], chance, [0.1, 0.5, 0.9], [0.5, 1.4, 0.5], contours)

// The map is painted first; the rest follows in the next frame, and only for the latest position.
requestAnimationFrame(() => setTimeout(rest))

function rest() {
  if (step != Math.round(slider.value) || cut != levels.data.cut[step]) return
  sentence.setv({text: levels.data.sentence[step]}, {sync: false})
  check.setv({text: levels.data.check[step]}, {sync: false})
  slider.properties.title.change.emit() // its label is read from `levels`

  if (classes != null) {
    paint(classes, chance.map((p) => (isNaN(p) ? NaN : p >= settings.confidence ? 1 : p <= 1 - settings.confidence ? -1 : 0)))
    marker.setv({location: levels.data.position[step]}, {sync: false})
    const counts = Array.from(levels.data.counts[step])
    const [low, width] = [levels.data.first_edge[step], levels.data.bin_width[step]]
    const left = counts.map((_, k) => low + k * width)
    bars.setv({data: {left, right: left.map((edge) => edge + width), count: counts}}, {sync: false})
  }
}
