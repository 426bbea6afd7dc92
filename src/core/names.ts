import {InputError} from "./errors.js";

/** Insertions, deletions, substitutions and swaps of neighbours needed to turn one word into the other. */
function editDistance(a: string, b: string): number {
  const rows = [Array.from({length: b.length + 1}, (_, j) => j)];
  for (let i = 1; i <= a.length; i++) {
    const row = (rows[i] = [i]);
    for (let j = 1; j <= b.length; j++) {
      row[j] = Math.min(rows[i - 1][j] + 1, row[j - 1] + 1, rows[i - 1][j - 1] + Number(a[i - 1] !== b[j - 1]));
      if (i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1]) {
        row[j] = Math.min(row[j], rows[i - 2][j - 2] + 1);
      }
    }
  }
  return rows[a.length][b.length];
}

/** The known name that `name` is most likely a slip for, if any is close. */
export function nearestName(name: string, known: Iterable<string>): string | undefined {
  let nearest: string | undefined;
  let limit = Math.min(4, Math.max(1, Math.floor(name.length / 3))) + 1;
  for (const candidate of known) {
    if (Math.abs(candidate.length - name.length) >= limit || candidate.length > 200) continue;
    const distance = editDistance(name.toLowerCase(), candidate.toLowerCase());
    if (distance < limit) [nearest, limit] = [candidate, distance];
  }
  return nearest;
}

/** Items as a phrase for a message, cut short if there are many: "a, b, c and 4 more". */
export function listed(items: Iterable<string | number>, most = 12): string {
  const all = [...items];
  if (all.length > most) return `${all.slice(0, most).join(", ")} and ${all.length - most} more`;
  return all.length < 2 ? String(all[0] ?? "none") : `${all.slice(0, -1).join(", ")} and ${all.at(-1)}`;
}

/** The error for a name that does not exist, with the nearest one that does. `what` is a noun such as "column". */
export function unknownName(what: string, name: string, known: Iterable<string>): InputError {
  const names = [...known];
  const nearest = nearestName(String(name), names);
  const hint = nearest === undefined ? "" : ` Did you mean ${JSON.stringify(nearest)}?`;
  return new InputError(`There is no ${what} named ${JSON.stringify(name)}.${hint} Available: ${listed(names, 30)}.`);
}

/** The item of that name, or else the error for a name that does not exist. */
export function findNamed<Item extends {readonly name: string}>(
  what: string,
  name: string,
  items: Iterable<Item>
): Item {
  const byName = new Map(Array.from(items, (item) => [item.name, item]));
  if (!byName.has(name)) throw unknownName(what, name, byName.keys());
  return byName.get(name)!;
}
