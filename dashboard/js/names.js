// Writes names on a map where they hide no site and no other name, so that more appear as one zooms in.
// report/paper/names.py does the same on paper.
const NAME_HEIGHT = 12
const SITE_RADIUS = 4
const DIRECTIONS = [[1, 0], [-1, 0], [0, -1], [0, 1], [0.7, -0.7], [-0.7, -0.7], [0.7, 0.7], [-0.7, 0.7]]
// The gaps, in pixels, that a name may leave between itself and its place. One that must be written goes farther.
const GAPS = {optional: [6], required: [8, 16, 26, 38, 52, 70], centred: [0, 6, 12, 18, 26]}
const LONGEST_GAP_WITHOUT_A_LINE = 8

class NameWriter {
  // `sites` are the screen positions that must stay visible, and `taken` the boxes of the map's furniture.
  constructor(ctx, frame, {sites, taken}) {
    Object.assign(this, {ctx, frame, sites, taken})
    this.written = []
  }

  // `kind` is a key of GAPS. An optional name that has no free place is left out; any other hides the fewest sites.
  write(name, at, kind) {
    const {ctx, frame} = this
    if (!name || !frame.contains(at.x, at.y)) return
    const words = name.slice(0, 40)
    const box = this.bestBox(at, ctx.measureText(words).width, kind)
    if (box == null || (kind == "optional" && box.hidden > 0)) return
    this.taken.push(box)
    this.written.push({name, ...box})
    if (kind == "required" && box.gap > LONGEST_GAP_WITHOUT_A_LINE) this.lead(at, box)
    Object.assign(ctx, {strokeStyle: "#ffffffd8", lineWidth: 3, lineJoin: "round", fillStyle: DARK})
    ctx.strokeText(words, box.left, box.top + NAME_HEIGHT / 2)
    ctx.fillText(words, box.left, box.top + NAME_HEIGHT / 2)
  }

  bestBox(at, width, kind) {
    let best = null
    for (const gap of GAPS[kind]) {
      for (const direction of DIRECTIONS) {
        const box = this.boxAt(at, {width, gap, direction, isCentred: kind == "centred"})
        if (this.taken.some((other) => boxesOverlap(box, other))) continue
        box.hidden = this.sites.filter((site) => boxHolds(box, site, SITE_RADIUS)).length
        if (box.hidden == 0) return box
        if (best == null || box.hidden < best.hidden) best = box
      }
    }
    return best
  }

  boxAt({x, y}, {width, gap, direction: [across, down], isCentred}) {
    const {frame} = this
    const aside = isCentred ? 0 : 1
    const wantedLeft = x + across * gap + ((aside * Math.sign(across) - 1) * width) / 2
    const wantedTop = y + down * gap + ((aside * Math.sign(down) - 1) * NAME_HEIGHT) / 2
    const left = Math.max(frame.left, Math.min(wantedLeft, frame.right - width))
    const top = Math.max(frame.top, Math.min(wantedTop, frame.bottom - NAME_HEIGHT))
    return {left, top, right: left + width, bottom: top + NAME_HEIGHT, gap}
  }

  // Joins a place to the nearest point of its name.
  lead({x, y}, box) {
    const {ctx} = this
    ctx.beginPath()
    ctx.moveTo(x, y)
    ctx.lineTo(Math.max(box.left, Math.min(x, box.right)), Math.max(box.top, Math.min(y, box.bottom)))
    for (const [strokeStyle, lineWidth] of [["#ffffffd8", 2.4], [DARK, 0.8]]) {
      Object.assign(ctx, {strokeStyle, lineWidth}).stroke()
    }
  }
}

function boxesOverlap(a, b) {
  return a.left < b.right + 2 && a.right + 2 > b.left && a.top < b.bottom && a.bottom > b.top
}

function boxHolds({left, right, top, bottom}, {x, y}, margin) {
  return x > left - margin && x < right + margin && y > top - margin && y < bottom + margin
}
