// Keeps an unsaved import in the browser, so that leaving the page loses none of it.
// Each tab has its own. One that a closed tab left behind is offered to the next.
((cdo) => {
  const h = React.createElement;
  const KEPT_DAYS = 30;
  const session = cdo.memory("sessionStorage");
  if (!session.get("cdodash-tab")) session.set("cdodash-tab", String(Math.random()));
  const tab = session.get("cdodash-tab");

  // What each form holds now, and what of that has been written, by the form's name.
  const forms = new Map();
  let writes = Promise.resolve();
  let pending = 0;
  let failed = tab === null;

  const settled = (request) =>
    new Promise((resolve, reject) => {
      request.onsuccess = () => resolve(request.result);
      request.onerror = () => reject(request.error);
    });

  let opened;
  /** Runs `work` on the table of drafts, and gives its result once that is on disk. */
  async function transact(work) {
    if (!opened) {
      const request = indexedDB.open(`cdodash ${cdo.home}`);
      request.onupgradeneeded = () => request.result.createObjectStore("drafts");
      opened = settled(request);
    }
    const transaction = (await opened).transaction("drafts", "readwrite");
    const done = new Promise((resolve, reject) => {
      transaction.oncomplete = resolve;
      transaction.onabort = () => reject(transaction.error);
    });
    const [result] = await Promise.all([work(transaction.objectStore("drafts")), done]);
    return result;
  }

  function write(work) {
    pending += 1;
    writes = writes
      .then(() => transact(work))
      .catch(() => {
        failed = true;
      })
      .finally(() => {
        pending -= 1;
      });
  }

  const within = (...prefix) => IDBKeyRange.bound(prefix, [...prefix, []]);
  const uploadsIn = (parts) =>
    Object.keys(parts)
      .filter((key) => key.endsWith("-draft.data") && parts[key])
      .map((key) => parts[key]);
  const isOpen = (parts) => uploadsIn(parts).length > 0;

  /** `parts` maps "id.property" to a value. Only what changed is written: a file may be large. */
  cdo.keepDraft = (form, parts) => {
    const before = forms.get(form) ?? {};
    forms.set(form, isOpen(parts) ? parts : {});
    if (!isOpen(parts)) {
      if (isOpen(before)) write((table) => table.delete(within(form, tab)));
      return;
    }
    const label = uploadsIn(parts)
      .map((upload) => upload.label)
      .join(", ");
    write((table) => {
      table.put({ label, at: Date.now() }, [form, tab, ""]);
      for (const [key, value] of Object.entries(parts))
        if (!(key in before) || value !== before[key]) table.put(value, [form, tab, key]);
    });
  };

  cdo.draftPart = (form, key) => forms.get(form)?.[key];

  /** Whether there are no edits to lose, or the user agrees to lose them. */
  cdo.mayDropEdits = () => {
    const edited = cdo.draftPart("data", "data-edits.edits");
    return !edited || confirm("Your edits to these quotes are not saved. Discard them?");
  };

  const entries = (range) =>
    transact(async (table) => {
      const [keys, values] = await Promise.all([
        settled(table.getAllKeys(range)),
        settled(table.getAll(range)),
      ]);
      return keys.map((key, position) => [key, values[position]]);
    });

  /** Puts a kept draft back. The files go last, as they set off the reading. */
  async function restore(form, owner) {
    const parts = (await entries(within(form, owner))).filter(([[, , key]]) => key);
    const isFile = ([[, , key]]) => key.endsWith("-draft.data");
    for (const part of [...parts.filter((each) => !isFile(each)), ...parts.filter(isFile)]) {
      const [[, , key], value] = part;
      const [id, property] = key.split(".");
      dash_clientside.set_props(id, { [property]: value ?? null });
    }
    if (owner !== tab) write((table) => table.delete(within(form, owner)));
  }

  /** Every tab's draft for this form, newest first. Old ones are thrown away. */
  async function kept(form) {
    const keys = await transact((table) => settled(table.getAllKeys(within(form))));
    const drafts = [];
    for (const key of keys.filter(([, , part]) => part === "")) {
      const about = await transact((table) => settled(table.get(key)));
      if (Date.now() - about.at < KEPT_DAYS * 864e5) drafts.push({ ...about, owner: key[1] });
      else write((table) => table.delete(within(form, key[1])));
    }
    return drafts.sort((one, other) => other.at - one.at);
  }

  cdo.KeptDrafts = ({ form }) => {
    const [others, setOthers] = React.useState([]);
    React.useEffect(() => {
      kept(form)
        .then(async (drafts) => {
          const own = drafts.find(({ owner }) => owner === tab);
          if (!own) return setOthers(drafts);
          if (isOpen(forms.get(form) ?? {})) return undefined;
          await restore(form, tab);
          return cdo.notify(`Not saved yet, and as you left it: ${own.label}.`);
        })
        .catch(() => {
          failed = true;
        });
    }, []);
    const notice = ({ label, at, owner }) => {
      function resume() {
        if (!cdo.mayDropEdits()) return;
        setOthers([]);
        restore(form, owner);
      }
      function discard() {
        write((table) => table.delete(within(form, owner)));
        setOthers(others.filter((other) => other.owner !== owner));
      }
      return h(
        "div",
        { key: owner, className: "notice row data-kept", "data-no-report": true },
        h("span", null, `${label} was left unsaved in another tab, on ${new Date(at).toDateString()}.`),
        cdo.button("Continue with it", resume),
        cdo.button("Forget it", discard),
      );
    };
    return others.map(notice);
  };

  const hasDraft = () => [...forms.values()].some(isOpen);

  // A link waits for the last edit to be written. Where that cannot be done, the browser asks.
  addEventListener("click", async (event) => {
    const link = event.target.closest?.("a[href]:not([download], [target], [href^='#'])");
    const isPlain = !(event.ctrlKey || event.metaKey || event.shiftKey || event.defaultPrevented);
    if (!link || !isPlain || !hasDraft()) return;
    event.preventDefault();
    // A cell that was being typed in reaches `keepDraft` a moment after it loses the focus.
    await new Promise((resolve) => setTimeout(resolve, 150));
    while (pending) await writes;
    location.assign(link.href);
  });
  addEventListener("beforeunload", (event) => {
    const isTyping = document.querySelector(".ag-cell-inline-editing");
    if (hasDraft() && (failed || pending || isTyping)) event.preventDefault();
  });
})(window.cdodash);
