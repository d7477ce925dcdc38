// Shared by the scripts that recolour a map in the browser.

// The standard normal distribution function, to 3e-7 (Abramowitz and Stegun 26.2.17).
function normal(z) {
  const t = 1 / (1 + 0.2316419 * Math.abs(z))
  const series = t * (0.31938153 + t * (-0.356563782 + t * (1.781477937 + t * (-1.821255978 + t * 1.330274429))))
  const tail = 0.3989422804 * Math.exp((-z * z) / 2) * series
  return z > 0 ? 1 - tail : tail
}

// Writes values into a map's image or points, in place, so that nothing goes back to the server.
function paint([image, points], values) {
  const [source, target] = image.data.image.length ? [image, image.data.image[0]] : [points, points.data.value]
  if (target.length != values.length) return
  target.set(values)
  source.change.emit()
}

// For each value, how many of the rising levels it reaches; -1 outside the map.
function bands(values, levels) {
  const found = new Int8Array(values.length)
  for (let i = 0; i < values.length; i++) {
    const value = values[i]
    let band = 0
    while (band < levels.length && value >= levels[band]) band++
    found[i] = value == value ? band : -1
  }
  return found
}

// Marching squares over the cell centres of a map's image. `levels` rise.
function contour(image, values, levels, widths, lines) {
  const data = {x0: [], y0: [], x1: [], y1: [], width: []}
  if (image.data.image.length && image.data.image[0].length == values.length) {
    const [rows, columns] = image.data.image[0].shape
    const cell = image.data.dw[0] / columns, west = image.data.x[0], south = image.data.y[0]
    const xs = [data.x0, data.x1], ys = [data.y0, data.y1], band = bands(values, levels)
    // Around a square, and back to its first corner.
    const across = [0, 1, 1, 0, 0], up = [0, 0, 1, 1, 0], offset = [0, 1, columns + 1, columns, 0]
    for (let row = 0; row < rows - 1; row++) {
      for (let column = 0, i = row * columns; column < columns - 1; column++, i++) {
        const a = band[i], b = band[i + 1], c = band[i + columns + 1], d = band[i + columns]
        if ((a == b && b == c && c == d) || (a | b | c | d) < 0) continue
        for (let n = Math.min(a, b, c, d); n < Math.max(a, b, c, d); n++) {
          for (let k = 0, end = 0; k < 4; k++) {
            const from = values[i + offset[k]], to = values[i + offset[k + 1]]
            if (from < levels[n] == to < levels[n]) continue
            const t = (levels[n] - from) / (to - from)
            xs[end].push(west + (column + 0.5 + across[k] + t * (across[k + 1] - across[k])) * cell)
            ys[end].push(south + (row + 0.5 + up[k] + t * (up[k + 1] - up[k])) * cell)
            if (end) data.width.push(widths[n])
            end = 1 - end
          }
        }
      }
    }
  }
  lines.setv({data}, {sync: false})
}
