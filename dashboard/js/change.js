// Follows the sliders of the change map: the same rule as core.predict.change.ChangeMap.classes.
const settings = cells.tags[0]
if (settings == null) return
const wantedChance = confidence.value / 100

const {codes, amounts} = classify()
paint(classes, codes)
setLocally(sentence, {text: `<p class="sg-text">${whereItChanged()}</p>`})
const tallies = `Rose ${written(amounts.rose)} · fell ${written(amounts.fell)} · cannot tell ${written(amounts.unsure)}`
setLocally(title, {text: tallies})

// Puts the smallest fall and rise that matter on the model's scale.
function thresholds() {
  const size = smallest.value
  if (!settings.ratio) return {fall: -size, rise: size}
  const fall = size < 100 ? Math.log1p(-size / 100) : -Infinity
  return {fall, rise: Math.log1p(size / 100)}
}

// Codes each cell (1 rose, -1 fell, 0 cannot tell, NaN off the map), and sums the weights of each class.
function classify() {
  const {change, error, weight} = cells.data
  const {fall, rise} = thresholds()
  const codes = new Float32Array(change.length)
  const amounts = {rose: 0, fell: 0, unsure: 0}
  for (let cell = 0; cell < change.length; cell++) {
    if (isNaN(change[cell])) {
      codes[cell] = NaN
    } else if (normal((change[cell] - rise) / error[cell]) >= wantedChance) {
      codes[cell] = 1
      amounts.rose += weight[cell]
    } else if (normal((fall - change[cell]) / error[cell]) >= wantedChance) {
      codes[cell] = -1
      amounts.fell += weight[cell]
    } else {
      amounts.unsure += weight[cell]
    }
  }
  return {codes, amounts}
}

// Writes an area or a number of points, with its unit.
function written(amount) {
  const scaled = Number((amount * settings.factor).toFixed(settings.decimals))
  const digits = scaled >= 100 || settings.decimals > 1 ? 3 : 2
  const unit = settings.unit == "points" && scaled == 1 ? "point" : settings.unit
  return `${scaled.toLocaleString("en", {maximumSignificantDigits: digits})} ${unit}`
}

function whereItChanged() {
  const verbs = ["rose", "fell"].filter((verb) => amounts[verb] > 0)
  if (verbs.length == 0) return "No single place can be said to have changed."
  const preposition = settings.unit == "points" ? "at" : "on"
  const clauses = verbs.map((verb) => `${verb} ${preposition} ${written(amounts[verb])}`)
  return `Place by place, it is ${Math.round(confidence.value)}% sure that it ${clauses.join(" and ")}.`
}
