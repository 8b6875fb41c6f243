// The sheet of all readings: each crop beside its text, worked through with the keyboard.

import { confirming, deleting } from "./edits.js";
import { ask } from "./link.js";
import { $, element } from "./panel.js";

// `correct` sends corrections. Returns what draws the crops again once more of the scan has come.
export async function checkAll(view, correct) {
  const cards = await ask("readings");
  const shown = new Set();
  const draw = (item) => view.drawCrop(item.firstChild, cards[items.indexOf(item)].outline);
  const watcher = new IntersectionObserver((changes) => {
    for (const { target, isIntersecting } of changes) {
      shown[isIntersecting ? "add" : "delete"](target);
      if (isIntersecting) draw(target);
    }
  });
  const count = () => ($("unchecked").textContent = items.filter((item) => !item.matches(".done")).length);

  function goOn(from, by) {
    const open = items.filter((item, number) => !item.matches(".done") && (number - from) * by > 0);
    open.at(by > 0 ? 0 : -1)?.lastChild.focus();
  }

  function settle(number, corrections) {
    correct(corrections);
    items[number].classList.add("done");
    goOn(number, 1);
    items[number].lastChild.disabled = true;
    if (!count()) $("checking").close();
  }

  const items = cards.map((card, number) => {
    const field = element("input", { value: card.rows[0].text, maxLength: 250, spellcheck: false, ariaLabel: "Text" });
    field.onfocus = () => field.select();
    field.onkeydown = (event) => {
      const text = field.value.trim();
      if (event.isComposing) return;
      if (event.key === "Enter" && text) settle(number, confirming(card, text));
      else if (event.key === "Delete" && event.altKey) settle(number, [deleting(card)]);
      else if (event.key === "ArrowDown" || event.key === "ArrowUp") goOn(number, event.key === "ArrowUp" ? -1 : 1);
      else return;
      event.preventDefault();
    };
    return element("li", { className: card.doubt ? "doubtful" : "", title: card.reason ?? "" }, element("canvas"), field);
  });
  $("readings").replaceChildren(...items);
  $("checking").onclose = () => watcher.disconnect();
  $("checking").showModal();
  for (const item of items) watcher.observe(item);
  count();
  goOn(-1, 1);
  return () => shown.forEach(draw);
}
