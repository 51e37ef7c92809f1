// Small helps for the bid form, which works without them.
(() => {
  "use strict";
  const form = document.getElementById("curve");
  if (!form) return;
  form.querySelector("[aria-invalid=true]")?.focus();

  // When the preview fails, the words for an earlier draft must not be left standing, and a
  // lapsed session must not carry the page off to sign in.
  const meaning = document.getElementById("meaning");
  const unavailable = () => { meaning.textContent = "The preview is not available just now."; };
  meaning.addEventListener("htmx:sendError", unavailable);
  meaning.addEventListener("htmx:beforeOnLoad", (event) => {
    const { xhr } = event.detail;
    if (xhr.status === 200 && !xhr.getResponseHeader("HX-Redirect")) return;
    event.preventDefault();
    unavailable();
  });

  // The preview replaces the errors but never the boxes, so that typing is not disturbed.
  meaning.addEventListener("htmx:afterSettle", () => {
    for (const box of form.querySelectorAll(".pair input")) {
      const errors = document.getElementById(`${box.name}-errors`);
      box.setAttribute("aria-invalid", errors.childElementCount > 0);
    }
  });
})();
