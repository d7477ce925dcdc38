// Marks this browser and this window, so that the server can give each its own work back.
document.cookie = `${cookie}=${visitor}; max-age=34560000; path=/; samesite=lax${location.protocol == "https:" ? "; secure" : ""}`
const address = new URL(location)
address.searchParams.set("window", window_id)
address.searchParams.delete("example") // or a reload would open it afresh
history.replaceState(null, "", address)
