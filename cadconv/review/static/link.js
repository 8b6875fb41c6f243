// The page's link with its server, which keeps the corrections and their history.

let sheetNumber = null;

export async function ask(route, body) {
  const headers = sheetNumber === null ? {} : { Sheet: sheetNumber };
  const post = { method: "POST", headers: { ...headers, "Content-Type": "application/json" }, body: JSON.stringify(body) };
  const response = await fetch(route, body ? post : { headers }).catch(() => {
    throw new Error("cadconv review does not answer. Is it still running in its terminal?");
  });
  const answer = await response.json();
  if (!response.ok) throw Object.assign(new Error(answer.error), answer);
  return answer;
}

export const sheet = await ask("sheet");
sheetNumber = sheet.number;
