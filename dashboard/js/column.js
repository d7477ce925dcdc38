// What stands for a column of ground, or for a hole, when all depths are shown at once.

// Tells whether `value` stands out more than `other`, under a rule of plots/depth.py. A missing value never does.
function standsOut(value, other, rule) {
  if (Number.isNaN(other)) return true
  if (rule == "lowest") return value < other
  return rule == "largest" ? Math.abs(value) > Math.abs(other) : value > other
}

// Flags the rows of `data` that are in a layer. With no layer, it flags the one that stands out at each place.
function rowsAtDepth(data, layer, rule) {
  const {x, y, top, bottom, value, worst} = data
  if (top == null) return Array.from(x, () => true)
  if (layer != null) return Array.from(x, (_, row) => isInLayer(top[row], bottom[row], layer))
  if (worst != null) return Array.from(worst, Boolean)
  if (value == null) return Array.from(x, () => true)

  const rowOfPlace = new Map()
  for (let row = 0; row < x.length; row++) {
    const place = `${x[row]} ${y[row]}`
    const other = rowOfPlace.get(place)
    if (other == null || standsOut(value[row], value[other], rule)) rowOfPlace.set(place, row)
  }
  const shown = new Set(rowOfPlace.values())
  return Array.from(x, (_, row) => shown.has(row))
}

// An interval is in the layer that holds its middle, and in any whose own middle it spans: DepthLayers.shows.
function isInLayer(top, bottom, layer) {
  const middle = (top + bottom) / 2
  const middleOfLayer = (layer.top + layer.bottom) / 2
  const isAboveBottom = middle < layer.bottom || (layer.isLast && middle == layer.bottom)
  return (middle >= layer.top && isAboveBottom) || (top < middleOfLayer && middleOfLayer < bottom)
}

// Flags the rows of `data` that are at the depth which a map's `image` shows.
function rowsShownWith(image, data) {
  return rowsAtDepth(data, image._layer, image.tags[0]?.rule)
}
