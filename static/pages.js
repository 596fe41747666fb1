// Conveniences only: every page works without them.
document.documentElement.classList.add("scripted");

// The server acts once on a double click, but only its first answer can show a new token or link.
const sending = new Set();
addEventListener("pageshow", () => sending.clear());

document.addEventListener("submit", (event) => {
  const form = event.target;
  const question = form.dataset.confirm;
  if (sending.has(form) || (question && !confirm(question))) return event.preventDefault();
  if (form.method === "post") {
    sending.add(form);
    setTimeout(() => sending.delete(form), 10000);
  }
});

document.addEventListener("click", (event) => {
  if (event.target.matches("[data-print]")) print();
});

// Keep a working job's progress current, and show the result once it has ended.
async function refreshLive(delay) {
  const live = document.querySelector("[data-live]");
  if (!live) return;
  await new Promise((resolve) => setTimeout(resolve, delay));
  try {
    const response = await fetch(location.href);
    if (response.status < 500) {
      const page = new DOMParser().parseFromString(await response.text(), "text/html");
      const fresh = page.querySelector("[data-live]");
      if (!fresh) return location.reload();
      live.replaceWith(fresh);
    }
  } catch {
    // The server is restarting; ask again.
  }
  refreshLive(Math.min(delay * 1.3, 2000));
}
refreshLive(400);

// Enter presses the button of the fold that it is typed in, not the first one of the form.
document.addEventListener("keydown", (event) => {
  if (event.key !== "Enter" || !event.target.matches("form details input")) return;
  const button = event.target.closest("details").querySelector("button");
  if (!button) return;
  event.preventDefault();
  button.click();
});
