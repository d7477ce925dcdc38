// Says that the connection was lost, and reloads the page once the server answers again.
const banner = document.createElement("div")
banner.textContent = "The connection was lost. Your work is safe, and the page will come back by itself."
banner.style.cssText = "position: fixed; inset: auto 0 0; z-index: 9999; padding: 14px; text-align: center; background: #b3430a; color: white; font-family: sans-serif"
document.body.append(banner)
setInterval(() => fetch("static/js/bokeh.min.js", {method: "HEAD", cache: "no-store"}).then((reply) => reply.ok && location.reload(), () => {}), 2000)
