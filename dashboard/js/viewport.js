// Keeps a map's axes equal, and all maps on one view. `view` holds a box that every map must contain.
const state = (view._sawgrass ??= {box: null, home: null, maps: new Set(), busy: false})
const {x, y, width, height} = view.data
if (plot != null) state.maps.add(plot)
if (x.length == 0) return
const home = [x[0], y[0], width[0], height[0]]
if (state.busy) return

function size(map) {
  try {
    return [map.inner_width, map.inner_height]
  } catch {
    return [0, 0] // not drawn yet
  }
}

if (String(home) != String(state.home) || action == "reset") {
  state.home = state.box = home
} else if (action == "moved") {
  const {x_range: across, y_range: up} = plot
  state.box = [(across.start + across.end) / 2, (up.start + up.end) / 2, across.end - across.start, up.end - up.start]
}
state.busy = true
try {
  for (const map of state.maps) {
    const [w, h] = size(map)
    if (!(w > 0 && h > 0) || (action == "moved" && map == plot)) continue
    const [cx, cy, wide, high] = state.box
    const scale = Math.max(wide / w, high / h) / 2
    map.x_range.setv({start: cx - scale * w, end: cx + scale * w}, {sync: false})
    map.y_range.setv({start: cy - scale * h, end: cy + scale * h}, {sync: false})
  }
} finally {
  state.busy = false
}
