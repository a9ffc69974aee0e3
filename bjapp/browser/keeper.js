// Keeps each tab's analysis in this browser's IndexedDB, and hands it back to a new session.
// "projects" holds the choices by tab, and "files" the data by digest.

const TAB_KEY = "bjstudio-tab";
const MOST_KEPT = 10;
const REPEAT_MS = 5000;

const done = (request) =>
  new Promise((resolve, reject) => {
    request.onsuccess = request.oncomplete = () => resolve(request.result);
    request.onerror = request.onabort = () => reject(request.error);
  });

const newId = () => crypto.getRandomValues(new Uint32Array(4)).join("-");

// Takes the lock on an id for as long as this page lives. False if another tab has it.
const claim = (id) =>
  new Promise((resolve) => {
    if (!navigator.locks) return resolve(true);
    navigator.locks.request(`bjstudio-${id}`, { ifAvailable: true }, (lock) => {
      resolve(Boolean(lock));
      return lock && new Promise(() => {});
    });
  });

async function connect() {
  const opening = indexedDB.open("bjstudio", 1);
  opening.onupgradeneeded = () => {
    opening.result.createObjectStore("projects", { keyPath: "id" });
    opening.result.createObjectStore("files");
  };
  const database = await done(opening);
  // A duplicated tab inherits the id. It starts from that copy, but keeps one of its own.
  const inherited = sessionStorage.getItem(TAB_KEY);
  const id = inherited && (await claim(inherited)) ? inherited : newId();
  if (id !== inherited) await claim(id);
  return { database, id, origin: inherited };
}

async function transact({ database }, work) {
  const transaction = database.transaction(["projects", "files"], "readwrite");
  const result = work(transaction.objectStore("projects"), transaction.objectStore("files"));
  return (await Promise.all([result, done(transaction)]))[0];
}

const newestFirst = async (projects) => (await done(projects.getAll())).sort((a, b) => b.saved - a.saved);

async function tidy(projects, files) {
  const all = await newestFirst(projects);
  for (const { id } of all.slice(MOST_KEPT)) projects.delete(id);
  const needed = new Set(all.slice(0, MOST_KEPT).flatMap(({ digests }) => digests));
  for (const digest of await done(files.getAllKeys())) if (!needed.has(digest)) files.delete(digest);
}

const commands = {
  // Answers with this tab's project, or the one asked for, and with the names of the others.
  open: (tab, { id }) =>
    transact(tab, async (projects, files) => {
      const all = await newestFirst(projects);
      const own = all.find((each) => each.id === (id ?? tab.origin));
      if (!own) return { others: all.map(({ id, title }) => ({ id, title })) };
      const entries = await Promise.all(own.digests.map(async (key) => [key, await done(files.get(key))]));
      tab.adopted = id;
      return { project: JSON.stringify({ ...JSON.parse(own.outline), files: Object.fromEntries(entries) }) };
    }),

  // Answers only if files are lacking. An answer names the page on show, so one that crossed a click
  // on another page would make Streamlit drop that click.
  // The first save also asks the browser not to clear the storage when space runs short.
  save: async (tab, { outline, title, digests, files: sent }) => {
    const moved = tab.adopted && (await claim(tab.adopted)) && tab.adopted;
    return transact(tab, async (projects, files) => {
      for (const [digest, entry] of Object.entries(sent)) files.put(entry, digest);
      projects.put({ id: tab.id, outline, title, digests, saved: Date.now() });
      if (!tab.asked) tab.asked = navigator.storage?.persist?.().catch(() => false);
      if (moved) projects.delete(moved);
      await tidy(projects, files);
      sessionStorage.setItem(TAB_KEY, tab.id);
      Object.assign(tab, { origin: tab.id, adopted: null });
      const held = (await done(files.getAllKeys())).filter((digest) => digests.includes(digest));
      return held.length < digests.length ? { held } : null;
    });
  },

  erase: (tab) =>
    transact(tab, async (projects, files) => {
      projects.delete(tab.id);
      sessionStorage.removeItem(TAB_KEY);
      tab.origin = null;
      await tidy(projects, files);
      return { others: (await newestFirst(projects)).map(({ id, title }) => ({ id, title })) };
    }),

  wait: async () => null,
};

export default function ({ data, setTriggerValue }) {
  const page = (window.bjstudioKeeper ??= { tab: connect(), queue: Promise.resolve() });
  const turn = (page.turn = {});
  // New orders follow an opening or a lack of files. Until then the reply is repeated, in case it was lost.
  const send = (reply) => {
    setTriggerValue("reply", reply);
    if (data.command === "open" || reply.held) setTimeout(() => page.turn === turn && send(reply), REPEAT_MS);
  };
  page.queue = page.queue
    .then(async () => commands[data.command](await page.tab, data))
    .catch((error) => (data.command === "wait" ? null : { failure: error?.name ?? "Error" }))
    .then((reply) => reply && send(reply));
}
