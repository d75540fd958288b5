const filter = document.getElementById("filter");
const failing = document.getElementById("failing");

function update() {
  const words = filter.value.toLowerCase().split(/\s+/);
  for (const item of document.querySelectorAll("[data-words]")) {
    const text = item.dataset.words.toLowerCase();
    const clean = item.tagName === "TR" && !("failing" in item.dataset);
    item.hidden = !words.every((word) => text.includes(word)) || (failing.checked && clean);
  }
  const [shown, all] = ["article:not([hidden])", "article"].map((s) => document.querySelectorAll(s).length);
  document.getElementById("count").textContent = shown === all ? `(${all})` : `(${shown} of ${all})`;
}

filter.addEventListener("input", update);
failing.addEventListener("change", update);
update();

// Sharp pixels suit a picture that is enlarged; one that is reduced would lose its thin lines.
addEventListener("load", () => {
  for (const picture of document.images) {
    picture.classList.toggle("enlarged", picture.naturalWidth < 400);
  }
});
