// Keys by name, such as "Ctrl+Shift+z".

export function chordOf({ key, code, ctrlKey, metaKey, altKey, shiftKey }) {
  const isSign = /^[^a-z]$/i.test(key); // Shift or AltGr is part of typing it
  if (altKey && ["KeyG", "KeyX"].includes(code)) return `Alt+${code[3].toLowerCase()}`; // on a Mac they type signs
  if (isSign && !metaKey && (altKey || !ctrlKey)) return key;
  const modifiers = [(ctrlKey || metaKey) && "Ctrl", altKey && "Alt", shiftKey && "Shift"].filter(Boolean);
  return [...modifiers, key.length === 1 ? key.toLowerCase() : key].join("+");
}
