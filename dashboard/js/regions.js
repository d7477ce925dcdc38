// Follows the slider of the region threshold.
const values = cells.data.value
const below = cells.tags[0]
paint(regions, values.map((value) => (isNaN(value) ? NaN : (below ? value < slider.value : value > slider.value) ? 1 : -1)))
contour(regions[0], values, [slider.value], [1.5], outline)
marker.setv({location: slider.value}, {sync: false})
