// Fits a figure's title to its width; and, from its toolbar, makes the figure fill the window until Escape is pressed.
if (cb_obj.type != "CustomAction") {
  const {title} = plot, ruler = (window._sawgrassRuler ??= document.createElement("canvas").getContext("2d"))
  if (!title?.text || plot.properties.inner_width.is_unset || !(plot.inner_width > 0)) return
  ruler.font = "13px Roboto, Helvetica, Arial, sans-serif"
  const size = Math.floor((26 * plot.inner_width) / ruler.measureText(title.text).width) / 2
  return title.setv({text_font_size: `${Math.max(9.5, Math.min(size, 13))}px`})
}
const {el} = cb_context.index.find_one(plot), tool = cb_obj

function paper(element) {
  const colour = getComputedStyle(element).backgroundColor, above = element.parentElement ?? element.getRootNode().host
  return colour != "rgba(0, 0, 0, 0)" ? colour : above ? paper(above) : "white"
}

function enlarge(on) {
  el.style.setProperty("--paper", paper(el))
  el.classList.toggle("enlarged", on)
  tool.setv({active: on, description: on ? "Back to the page (Esc)" : "Fill the window"})
  if (on) {
    const {signal} = (el._enlarged = new AbortController())
    document.addEventListener("keydown", ({key}) => key == "Escape" && enlarge(false), {signal})
  } else {
    el._enlarged.abort()
  }
}
enlarge(!el.classList.contains("enlarged"))
