// Numbers for tooltips, written as findings/numbers.py writes them.

function writtenNumber(value, digits = 3) {
  if (!Number.isFinite(value)) return "–"
  const rounded = Number(value.toPrecision(digits)) + 0
  const isInFull = rounded == 0 || (Math.abs(rounded) >= 1e-7 && Math.abs(rounded) < 1e13)
  if (isInFull) return rounded.toLocaleString("en", {maximumSignificantDigits: digits}).replace("-", "−")
  const [mantissa, power] = rounded.toExponential().split("e")
  const raised = Array.from(String(Number(power)), (letter) => "⁰¹²³⁴⁵⁶⁷⁸⁹"[letter] ?? "⁻").join("")
  return `${mantissa.replace("-", "−")} × 10${raised}`
}

// Writes an estimate, or an end of its interval, to the digits that an interval of that width supports.
function writtenWithin(value, width) {
  if (!(value && width > 0 && Number.isFinite(value + width))) return writtenNumber(value)
  const place = Math.floor(Math.log10(width / 4) + 1e-9)
  let digits = Math.max(1, Math.min(Math.floor(Math.log10(Math.abs(value))) - place + 1, 6))
  if (Math.abs(value.toPrecision(digits) - value) > 0.05 * Math.abs(value)) digits++
  return writtenNumber(value, digits)
}
