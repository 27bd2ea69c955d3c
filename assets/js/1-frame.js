// The header, the theme, buttons, notices and badges.
(function (cdo) {
  const h = React.createElement;

  const ICONS = {
    enlarge: "M9.5 2.5h4v4M6.5 13.5h-4v-4M13.5 2.5 9 7M2.5 13.5 7 9",
    close: "M3.5 3.5l9 9M12.5 3.5l-9 9",
    picture: "M2 3h12v10H2zM2 11l3.5-3.5L9 11l2-2 3 3M10.5 6h.1",
    download: "M8 2v8M4.5 7 8 10.5 11.5 7M2.5 13.5h11",
    copy: "M5.5 5.5h8v8h-8zM10.5 5.5v-3h-8v8h3",
    undo: "M3 3v3.5h3.5M3.3 6.5A5 5 0 1 1 3.5 10",
    theme: "M8 2a6 6 0 1 0 0 12A6 6 0 0 0 8 2v12M10 3v10M12 4.5v7",
  };

  cdo.iconButton = (icon, label, onClick) =>
    h(
      "button",
      { type: "button", className: "icon-button", "aria-label": label, title: label, onClick },
      h("svg", { viewBox: "0 0 16 16", "aria-hidden": true }, h("path", { d: ICONS[icon] })),
    );

  cdo.button = (label, onClick, props) =>
    h("button", { type: "button", className: "button", onClick, ...props }, label);

  cdo.theme = cdo.observable(document.documentElement.dataset.theme);

  function switchTheme() {
    const next = cdo.theme.get() === "dark" ? "light" : "dark";
    document.documentElement.dataset.theme = next;
    cdo.memory("localStorage").set("cdodash-theme", next);
    cdo.theme.set(next);
  }

  const notices = cdo.observable({});

  cdo.dismiss = function (key) {
    const { [key]: gone, ...rest } = notices.get();
    if (gone) notices.set(rest);
  };

  /** A notice replaces an earlier one with its key. Only errors and warnings wait to be closed. */
  cdo.notify = function (text, tone = "info", key = "latest") {
    const notice = { text, tone };
    notices.set({ ...notices.get(), [key]: notice });
    if (tone === "error" || tone === "warning") return;
    setTimeout(() => notices.get()[key] === notice && cdo.dismiss(key), 4000);
  };

  const closable = (text, tone, close, props) =>
    h(
      "div",
      { className: `notice closable ${tone}`, ...props },
      h("span", null, text),
      cdo.iconButton("close", "Dismiss", close),
    );

  cdo.Closable = function ({ text, tone }) {
    const [open, setOpen] = React.useState(true);
    return open && closable(text, tone, () => setOpen(false), { role: "status" });
  };

  cdo.Notices = function ({ latest }) {
    React.useEffect(() => void (latest && cdo.notify(latest.text, latest.tone)), [latest]);
    const all = Object.entries(notices.use());
    const closeAll = (text) =>
      all.forEach(([key, other]) => other.text === text && cdo.dismiss(key));
    const distinct = [...new Map(all.map(([, notice]) => [notice.text, notice])).values()];
    const shown = distinct.map(({ text, tone }) =>
      closable(text, tone, () => closeAll(text), { key: text }),
    );
    return h("div", { id: "notices", role: "status" }, shown);
  };

  cdo.copy = async function (text, done) {
    if (navigator.clipboard) {
      await navigator.clipboard.writeText(text).then(
        () => cdo.notify(done, "success"),
        () => cdo.notify("The browser did not allow copying.", "warning"),
      );
      return;
    }
    // A classroom server on plain HTTP has no clipboard API.
    const area = Object.assign(document.createElement("textarea"), { value: text });
    document.body.append(area);
    area.select();
    if (document.execCommand("copy")) cdo.notify(done, "success");
    area.remove();
  };

  function copyLink() {
    cdo.state.saveAddress();
    cdo.copy(location.href, "Link copied. It restores every setting on this page.");
  }

  cdo.Header = function ({ pages, home }) {
    cdo.home = home;
    cdo.state.values.use();
    const current = cdo.state.page.use().name;
    const title = pages.find((page) => page.name === current)?.title;
    React.useEffect(
      () => void (document.title = title ? `${title} · cdodash` : "cdodash"),
      [title],
    );
    const links = pages.map((page) => {
      const here = page.name === current ? "page" : undefined;
      return h(
        "a",
        { key: page.name, href: cdo.state.addressOf(page), "aria-current": here },
        page.title,
      );
    });
    return h(
      "header",
      { className: "top" },
      h("a", { className: "skip", href: "#page" }, "Skip to the page"),
      h(
        "a",
        { className: "brand", href: home },
        h("img", { src: `${home}assets/icon.svg`, alt: "" }),
        "cdodash",
      ),
      h("nav", { "aria-label": "Pages" }, links),
      cdo.ReportButton && h(cdo.ReportButton),
      cdo.button("Copy link", copyLink),
      cdo.iconButton("theme", "Switch between light and dark", switchTheme),
    );
  };

  const ORIGINS = {
    quoted: "Market quotes, as printed in a published source.",
    rebuilt: "Not quoted: priced from published correlations, so spreads can be up to 29% off.",
    "as published": "A paper's own results, not recalculated.",
    yours: "From a file that you imported.",
  };

  cdo.Badge = ({ origin }) =>
    h("span", { className: `badge ${origin.replace(" ", "-")}`, title: ORIGINS[origin] }, origin);
})(window.cdodash);
