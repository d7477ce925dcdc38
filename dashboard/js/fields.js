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

// Marching squares over the cell centres of a map's image.
function contour(image, values, levels, lines) {
  const data = {x0: [], y0: [], x1: [], y1: [], width: []}
  if (image.data.image.length && image.data.image[0].length == values.length) {
    const [rows, columns] = image.data.image[0].shape
    const cell = image.data.dw[0] / columns
    const corners = [[0, 0], [1, 0], [1, 1], [0, 1]]
    for (let row = 0; row < rows - 1; row++) {
      for (let column = 0, i = row * columns; column < columns - 1; column++, i++) {
        const a = values[i], b = values[i + 1], c = values[i + columns + 1], d = values[i + columns]
        const low = Math.min(a, b, c, d), high = Math.max(a, b, c, d)
        for (let n = 0; n < levels.length; n++) {
          const level = levels[n][0]
          if (!(low < level && level <= high)) continue
          const around = [a, b, c, d]
          let end = 0
          for (let k = 0; k < 4; k++) {
            const next = (k + 1) % 4
            if (around[k] < level == around[next] < level) continue
            const t = (level - around[k]) / (around[next] - around[k])
            const [dx, dy] = [0, 1].map((axis) => corners[k][axis] + t * (corners[next][axis] - corners[k][axis]))
            data[`x${end}`].push(image.data.x[0] + (column + 0.5 + dx) * cell)
            data[`y${end}`].push(image.data.y[0] + (row + 0.5 + dy) * cell)
            if (end) data.width.push(levels[n][1])
            end = 1 - end
          }
        }
      }
    }
  }
  lines.setv({data}, {sync: false})
}
