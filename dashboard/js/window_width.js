// Tells the server whether a media query holds, now and whenever that changes.
export function render({model}) {
  const query = matchMedia(model.query)
  const report = () => model.send_msg({holds: query.matches})
  query.addEventListener("change", report)
  model.on("remove", () => query.removeEventListener("change", report))
  if (query.matches) report()
}
