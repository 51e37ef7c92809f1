// Runs the countdown in templates/fca/pulse.html, and refreshes a page that is out of date.
(() => {
  "use strict";
  const strip = () => document.getElementById("pulse");
  const show = (id, shown) => { document.getElementById(id).hidden = !shown; };
  const isPoll = (event) => event.detail.requestConfig?.elt.id === "pulse";
  const timeOf = (xhr) => xhr.getResponseHeader("Server-Time");

  // The browser's own date is never read: only the time that has passed since the server spoke.
  let offset = 0;
  const synchronise = (time) => { offset = Date.parse(time) - performance.now(); };

  function tick() {
    const timer = strip().querySelector("[data-until]");
    if (!timer) return;
    const milliseconds = Date.parse(timer.dataset.until) - offset - performance.now();
    const left = Math.max(0, Math.floor(milliseconds / 1000));
    const two = (n) => String(n).padStart(2, "0");
    const days = Math.floor(left / 86400), hours = Math.floor(left / 3600) % 24;
    const clock = `${two(Math.floor(left / 60) % 60)}:${two(left % 60)}`;
    timer.textContent = days ? `${days} d ${hours}:${clock}` : hours ? `${hours}:${clock}` : clock;
    timer.classList.toggle("soon", left < 60);
  }

  // A refused form holds what was typed, and reloading it would post it again. A reload would
  // also cancel a submission that is on its way.
  let busy = "posted" in strip().dataset || Boolean(document.querySelector(".unsent"));
  for (const type of ["input", "submit"]) {
    document.addEventListener(type, () => { busy = true; });
  }

  // Pairs that were put back in their form need their meaning worked out, as typed ones do.
  window.addEventListener("load", () => {
    if (!document.querySelector(".unsent")) return;
    document.getElementById("curve")?.dispatchEvent(new Event("input"));
  });

  // A lapsed session is sent to sign in, unless that would lose what was typed. No other
  // answer, such as a proxy's error page, may land in the strip.
  document.addEventListener("htmx:beforeOnLoad", (event) => {
    const { xhr } = event.detail;
    const strays = xhr.getResponseHeader("HX-Redirect") ? busy : isPoll(event) && !timeOf(xhr);
    if (strays) event.preventDefault();
  });

  let misses = 0, reloading = false;
  document.addEventListener("htmx:beforeRequest", (event) => {
    if (!isPoll(event)) return;
    const { xhr } = event.detail;
    xhr.addEventListener("loadend", () => {
      misses = timeOf(xhr) ? 0 : misses + 1;
      show("pulse-lost", misses > 1);
      if (misses) return;
      synchronise(timeOf(xhr));
      tick();
      if (xhr.status !== 200 || reloading) return;
      // The strip is already up to date. The server says when the rest of the page may follow.
      const seconds = Number(xhr.getResponseHeader("Reload-After"));
      show("pulse-stale", busy || seconds > 1);
      reloading = !busy;
      if (reloading) setTimeout(() => busy ? show("pulse-stale", true) : location.reload(), 1000 * seconds);
    });
  });

  synchronise(strip().dataset.now);
  tick();
  setInterval(tick, 250);
})();
