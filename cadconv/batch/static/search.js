// Searches the sheets of a batch, with no server. What was read is only ever set as text.

const MOST_SHOWN = 120;
const [field, count, found] = ["search", "count", "found"].map((id) => document.getElementById(id));
let sheets = null;

// Without case, accents, or the difference between what a pen draws alike.
const TWINS = Object.fromEntries([..."аверсухкмнтоoilі,"].map((char, at) => [char, "abepcyxkmht00111."[at]]));
const folded = (text) =>
  text.toLowerCase().normalize("NFD").replace(/[\p{M}\s]/gu, "").replace(/[аверсухкмнтоoilі,]/g, (char) => TWINS[char]);

function element(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

function card(sheet) {
  return element(
    "article",
    {},
    element("img", { loading: "lazy", alt: "", src: sheet.thumbnail }),
    element("h2", {}, element("a", { href: sheet.scan }, sheet.name)),
    element("p", {}, sheet.fields),
    element("p", {}, element("a", { href: sheet.output }, "DXF")),
  );
}

// Sheets whose name or title block has every word come before those that only mention them.
function search() {
  const words = field.value.split(/\s+/).map(folded).filter(Boolean);
  document.body.classList.toggle("searching", words.length > 0);
  if (!sheets || !words.length) return (count.textContent = "");
  const has = (text) => words.every((word) => text.includes(word));
  const matches = sheets.filter((sheet) => has(sheet.all));
  const best = [...matches.filter((sheet) => has(sheet.head)), ...matches.filter((sheet) => !has(sheet.head))];
  found.replaceChildren(...best.slice(0, MOST_SHOWN).map(card));
  const more = matches.length > MOST_SHOWN ? `; the first ${MOST_SHOWN} are shown` : "";
  count.textContent = `${matches.length} of ${sheets.length} sheets${more}`;
}

window.showSheets = (all) => {
  for (const sheet of all) {
    sheet.head = folded(`${sheet.name}|${sheet.fields}`);
    sheet.all = `${sheet.head}|${folded(sheet.words)}`;
  }
  sheets = all;
  search();
};

field.addEventListener("input", search);
field.addEventListener("focus", () => document.head.append(element("script", { src: "sheets.js" })), { once: true });
