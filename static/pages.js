// Conveniences only: every page works without them.
document.documentElement.classList.add("scripted");

document.addEventListener("submit", (event) => {
  const question = event.target.dataset.confirm;
  if (question && !confirm(question)) event.preventDefault();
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
