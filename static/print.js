// A print button needs a script, so it stays hidden until this one runs.
for (const button of document.querySelectorAll("[data-print]")) {
  button.style.display = "";
  button.addEventListener("click", () => print());
}
