// The page's state in the browser, and its copy in the address.
// Dash loads these files in order of name, and finds each widget in window.cdodash.
window.cdodash = {};

(function (cdo) {
  /** A value that React components can follow. */
  cdo.observable = function (value) {
    const listeners = new Set();
    const subscribe = (listener) => {
      listeners.add(listener);
      return () => listeners.delete(listener);
    };
    return {
      subscribe,
      get: () => value,
      set(next) {
        value = next;
        [...listeners].forEach((listener) => listener());
      },
      use: (pick = (all) => all) => React.useSyncExternalStore(subscribe, () => pick(value)),
    };
  };

  /** Browser storage that forgets, where the browser's settings forbid it. */
  cdo.memory = (kind) => ({
    get(key) {
      try {
        return window[kind].getItem(key);
      } catch {
        return null;
      }
    },
    set(key, text) {
      try {
        window[kind].setItem(key, text);
      } catch {
        // The page works without it.
      }
    },
  });

  const session = cdo.memory("sessionStorage");
  const same = (a, b) => JSON.stringify(a) === JSON.stringify(b);
  const values = cdo.observable({});
  const hints = cdo.observable({});
  const refreshes = cdo.observable(0);
  const page = cdo.observable({ name: null, fields: {}, shared: [] });
  const MEMORY = "cdodash-page-";
  let addressTimer;

  function change(changes) {
    const before = values.get();
    const moved = Object.keys(changes).filter((name) => !same(changes[name], before[name]));
    if (!moved.length) return;
    const after = { ...before };
    for (const [name, field] of Object.entries(page.get().fields)) {
      if (field.resets.some((other) => moved.includes(other))) after[name] = field.default;
    }
    values.set({ ...after, ...changes });
    // Browsers limit how often the address may change, and a drag would pass that limit.
    clearTimeout(addressTimer);
    addressTimer = setTimeout(saveAddress, 120);
  }

  function query(keep = () => true) {
    return Object.entries(values.get())
      .filter(([name, value]) => keep(name) && !same(value, page.get().fields[name].default))
      .map(([name, value]) => `${name}=${encodeURIComponent(value).replaceAll("%2C", ",")}`)
      .join("&");
  }

  const isShared = (name) => page.get().shared.includes(name);
  const withQuery = (path, ...parts) =>
    [path, parts.filter(Boolean).join("&")].filter(Boolean).join("?");

  function saveAddress() {
    history.replaceState(null, "", withQuery(location.pathname, query()) + location.hash);
    const own = { market: values.get().market, query: query((name) => !isShared(name)) };
    session.set(MEMORY + page.get().name, JSON.stringify(own));
  }

  /** Another page with the shared settings, and with its own as they were left on this market. */
  function addressOf({ name, href }) {
    if (name === page.get().name) return withQuery(href, query());
    const left = JSON.parse(session.get(MEMORY + name));
    return withQuery(
      href,
      query(isShared),
      left && left.market === values.get().market && left.query,
    );
  }

  function fallBack({ ids, text }) {
    const names = Object.keys(ids).filter((name) => values.get()[name] === ids[name]);
    if (!names.length) return;
    cdo.notify(text, "warning", "deleted");
    change(Object.fromEntries(names.map((name) => [name, page.get().fields[name].default])));
    refreshes.set(refreshes.get() + 1);
  }

  cdo.PageState = function (props) {
    React.useLayoutEffect(() => {
      page.set({ name: props.page, fields: props.fields, shared: props.shared });
      values.set(props.data);
      saveAddress();
      setTimeout(() => document.getElementById(location.hash.slice(1))?.scrollIntoView(), 100);
      return values.subscribe(() => props.setProps({ data: values.get() }));
    }, []);
    React.useLayoutEffect(() => {
      const options = props.hints.market?.options ?? props.deleted?.markets;
      hints.set({ ...props.hints, ...(options && { market: { ...props.hints.market, options } }) });
    }, [props.hints, props.deleted]);
    React.useEffect(() => void (props.deleted && fallBack(props.deleted)), [props.deleted]);
    React.useEffect(() => void (props.change && change(props.change)), [props.change]);
    React.useEffect(
      () => void (props.refresh && refreshes.set(refreshes.get() + 1)),
      [props.refresh],
    );
    return null;
  };

  cdo.state = { values, hints, refreshes, page, same, change, saveAddress, addressOf };
})(window.cdodash);
