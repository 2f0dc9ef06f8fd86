// This tab's copy of the alphabet. Nothing changes it but the server's answers, so it shows only what is on disk.
// A group is a letter or a scrap.

export const book = { prototypes: [], groups: new Map(), changes: [], revision: 0, signs: new Set() };

/** The confidence from which a reading is sure. Below it, even one from a transcript may be aligned wrongly. */
export const SURE = 0.9;

const listeners = [];

/** `listener(changes)` is called after every answer, with the changes that are new to this tab. */
export const onNews = (listener) => listeners.push(listener);

export function readingOf(row) {
  if (!row) return null;
  const [text, confidence, source] = row;
  return { text: text.normalize("NFC"), confidence, source, typed: source === "person" || source === "transcript" };
}

export const standingOf = (reading) => (!reading ? "unread" : reading.typed ? "labelled" : "proposed");

export const groupOf = (prototype) => book.groups.get(book.prototypes[prototype]?.group);

export function takeNews({ prototypes, scraps, pinned, unread, changes, size, ...state }) {
  if (state.revision < book.revision) return; // overtaken by a later answer
  const fresh = changes.filter((change) => change.number > book.revision);
  const isStale = prototypes.length > 0 && (fresh.length > 0 || !book.edition);
  Object.assign(book, state);
  book.prototypes.length = size;
  const [isScrap, isPinned, isUnread] = [new Set(scraps), new Set(pinned), new Set(unread)];
  for (const [id, group, count, exceptions, reading, path, extent] of prototypes) {
    const marks = { scrap: isScrap.has(id), pinned: isPinned.has(id), unread: isUnread.has(id) };
    book.prototypes[id] = {
      ...book.prototypes[id],
      id,
      group,
      count,
      exceptions,
      reading: readingOf(reading),
      ...marks,
    };
    if (path !== undefined) Object.assign(book.prototypes[id], { path, extent });
  }
  for (const change of fresh) {
    book.changes.push(change);
    if (change.undoes) book.changes[change.undoes - 1].undone = true;
  }
  if (isStale) regroup();
  for (const listener of listeners) listener(fresh);
}

function regroup() {
  const members = new Map();
  for (const prototype of book.prototypes) {
    if (!members.has(prototype.group)) members.set(prototype.group, []);
    members.get(prototype.group).push(prototype);
  }
  const groups = [...members].map(([id, shapes]) => describe(id, shapes)).filter((group) => group.count);
  groups.sort((a, b) => a.scrap - b.scrap || b.count - a.count || a.id - b.id);
  book.groups = new Map(groups.map((group) => [group.id, group]));
}

/** A group reads as most of its glyphs do. It is labelled only once all its members are. */
function describe(id, members) {
  members.sort((a, b) => b.count - a.count || a.id - b.id);
  const votes = new Map();
  let [count, doubt, typed] = [0, 0, true];
  for (const { count: weight, reading } of members) {
    count += weight;
    if (!weight) continue;
    doubt += weight * (1 - (reading?.confidence ?? 0));
    typed &&= Boolean(reading?.typed);
    if (!reading) continue;
    const vote = votes.get(reading.text) ?? { ...reading, weight: 0, sureness: 0 };
    vote.weight += weight;
    vote.sureness += weight * reading.confidence;
    votes.set(reading.text, vote);
  }
  const [best] = [...votes.values()].sort((a, b) => b.weight - a.weight);
  const reading = best ? { text: best.text, source: best.source, confidence: best.sureness / count, typed } : null;
  const exceptions = members.reduce((sum, member) => sum + member.exceptions, 0);
  const unread = members.some((member) => member.unread);
  return { id, members, count, exceptions, doubt, reading, unread, texts: [...votes.keys()], scrap: members[0].scrap };
}
