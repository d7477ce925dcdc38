// Steps the time slider to its end, from its start if it is there already.
const stop = () => {
  clearInterval(button.timer)
  button.timer = null
  button.setv({label: "Play"}, {sync: false})
}
if (button.timer != null) return stop()
if (time.value >= time.end) time.value = 0
button.setv({label: "Pause"}, {sync: false})
button.timer = setInterval(() => {
  time.value = Math.min(time.value + 1, time.end)
  if (time.value >= time.end) stop()
}, Math.max(150, Math.min(10000 / time.end, 1200)))
