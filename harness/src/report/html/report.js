const filter = document.getElementById("filter");
const failing = document.getElementById("failing");
const all = (selector, within = document) => [...within.querySelectorAll(selector)];
const text = (items) => items.map((item) => item.textContent).join(" ");

// A filter that leaves no more cases of a section than this shows them unfolded.
const FEW = 40;

for (const list of all(".group dd")) {
  const ids = list.textContent.trim().split(" ");
  list.replaceChildren(...ids.map((id) => Object.assign(document.createElement("code"), { textContent: id })));
}

// Each of these hides what does not match, and returns the number of results that are left.
function show(item, shown) {
  item.hidden = !shown;
  return Number(shown);
}

function filterRow(row, matches) {
  const wrong = row.dataset.failing;
  const words = `${row.cells[0].textContent} ${wrong ?? text(all("#clauses thead th + th"))}`;
  return show(row, matches(words) && !(failing?.checked && !wrong));
}

function filterGroup(group, matches) {
  const [reason, drivers] = [text(all(".reason", group)), all(".driver", group)];
  const found = [];
  for (const list of all("dd", group)) {
    const [clause, before] = [list.previousElementSibling, found.length];
    for (const id of list.children) {
      const own = drivers.filter((driver) => matches(`${reason} ${text([driver, clause, id])}`));
      show(id, own.length > 0);
      found.push(...own);
    }
    [clause, list].forEach((item) => show(item, found.length > before));
  }
  drivers.forEach((driver) => show(driver, found.includes(driver)));
  show(group, found.length > 0);
  return found.length;
}

const FILTERS = {
  "tbody tr": filterRow,
  "article": (article, matches) => show(article, matches(text(all(".searched", article)))),
  ".group": filterGroup,
  ".note": (note, matches) => show(note, matches(note.textContent)),
};

function update() {
  const words = filter.value.toLowerCase().split(/\s+/).filter((word) => word);
  const matches = (line) => words.every((word) => line.toLowerCase().includes(word));
  for (const section of all("section")) {
    let shown = 0;
    for (const [selector, apply] of Object.entries(FILTERS)) {
      all(selector, section).forEach((item) => (shown += apply(item, matches)));
    }
    const count = section.querySelector(".count");
    count.textContent = shown === Number(count.dataset.all) ? `(${shown})` : `(${shown} of ${count.dataset.all})`;
    all(".group", section).forEach((group) => (group.open = words.length > 0 && shown <= FEW));
    for (const more of all(".more", section)) {
      more.open = words.length > 0;
      show(more.firstElementChild, !more.open);
    }
  }
}

// A link must lead somewhere even if its target is filtered out or folded.
function reveal(hash) {
  const target = document.getElementById(hash.slice(1));
  if (target?.hidden) {
    filter.value = "";
    update();
  }
  for (let fold = target?.closest("details"); fold; fold = fold.parentElement.closest("details")) {
    fold.open = true;
  }
}

filter.addEventListener("input", update);
failing?.addEventListener("change", update);
all("a").forEach((link) => link.addEventListener("click", () => reveal(link.hash)));
update();
reveal(location.hash);

// Sharp pixels suit a picture that is enlarged; one that is reduced would lose its thin lines.
addEventListener("load", () => {
  for (const picture of document.images) {
    picture.classList.toggle("enlarged", picture.naturalWidth < picture.clientWidth * devicePixelRatio);
  }
});
