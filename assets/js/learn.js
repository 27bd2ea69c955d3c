// The Learn page: moving between lessons, the answer, the tour's dates and the glossary.
(function (cdo) {
  const h = React.createElement;
  const { values, hints, change } = cdo.state;
  const { bound, frame, described } = cdo.controls;
  const GLOSSARY = "glossary";

  const anchorNow = () => {
    try {
      return decodeURIComponent(location.hash.slice(1));
    } catch {
      return "";
    }
  };
  const anchor = cdo.observable(anchorNow());
  const placeOf = (lessons, slug) =>
    Math.max(
      0,
      lessons.findIndex((lesson) => lesson.slug === slug),
    );
  const shown = (name) => values.get()[name] ?? hints.get()[name]?.value;

  /** The page stays loaded, so that the next lesson is there at once, but Back still works. */
  function open(lesson) {
    if (!lesson) return;
    history.pushState(null, "", lesson.href);
    anchor.set("");
    change({ lesson: lesson.slug });
    cdo.state.saveAddress();
    scrollTo(0, 0);
  }

  /** A presenter's remote sends Page Down: through the steps, then the answer, then onwards. */
  function present(lessons, at, way) {
    const { dial, walk, asks } = lessons[at];
    const now = shown(dial);
    const later = (value) => value.localeCompare(now, "en", { numeric: true }) * way > 0;
    const next = now && (way > 0 ? walk.find(later) : walk.findLast(later));
    if (way < 0 && shown("answer")) change({ answer: false });
    else if (next) change({ [dial]: next });
    else if (way > 0 && asks && !shown("answer")) change({ answer: true });
    else open(lessons[at + way]);
  }

  function onKey(lessons, event) {
    const { key, target } = event;
    const at = placeOf(lessons, values.get().lesson);
    const modified = event.altKey || event.ctrlKey || event.metaKey || event.shiftKey;
    if (modified || !lessons.length || target.matches("[type=text], select")) return;
    const actions = {
      PageDown: () => present(lessons, at, 1),
      PageUp: () => present(lessons, at, -1),
      a: () => change({ answer: !shown("answer") }),
      // Sliders and choices keep their own arrow keys.
      ...(!target.matches("[type=range], [type=radio]") && {
        ArrowRight: () => open(lessons[at + 1]),
        ArrowLeft: () => open(lessons[at - 1]),
      }),
    };
    const action = actions[key === "A" ? "a" : key];
    if (!action) return;
    event.preventDefault();
    action();
  }

  function useAddress() {
    React.useEffect(() => {
      function follow() {
        anchor.set(anchorNow());
        change({ lesson: new URLSearchParams(location.search).get("lesson") });
      }
      addEventListener("popstate", follow);
      return () => removeEventListener("popstate", follow);
    }, []);
  }

  function useKeys(lessons, listening) {
    React.useEffect(() => {
      if (!listening) return undefined;
      const pressed = (event) => onKey(lessons, event);
      addEventListener("keydown", pressed);
      return () => removeEventListener("keydown", pressed);
    }, [lessons, listening]);
  }

  function Bar({ lessons, at, inGlossary }) {
    const link = (lesson, props, ...content) => {
      function onClick(event) {
        if (event.ctrlKey || event.metaKey || event.shiftKey) return;
        event.preventDefault();
        open(lesson);
      }
      return h("a", { href: lesson.href, onClick, ...props }, ...content);
    };
    const tabs = lessons.map((lesson, i) => {
      const here = i === at && !inGlossary ? "page" : undefined;
      const props = { "aria-current": here, className: lesson.broken ? "broken" : undefined };
      const name = h("span", null, lesson.name, lesson.broken && " (broken)");
      return h("li", { key: lesson.slug }, link(lesson, props, h("b", null, i + 1), " ", name));
    });
    const step = (way, text, label) =>
      lessons[at + way]
        ? link(lessons[at + way], { className: "step", "aria-label": label, title: label }, text)
        : h("span", { className: "step", "aria-hidden": true });
    return h(
      "nav",
      { className: "learn-bar", "aria-label": "Lessons" },
      step(-1, "←", "Previous lesson (left arrow)"),
      h("ol", null, tabs),
      step(1, "→", "Next lesson (right arrow)"),
      !inGlossary && h("span", { className: "keys" }, "Page Down steps through"),
      h("a", { href: `#${GLOSSARY}`, "aria-current": inGlossary ? "page" : undefined }, "Glossary"),
    );
  }

  cdo.Course = function ({ lessons, anchors, children }) {
    const at = values.use((all) => placeOf(lessons, all.lesson));
    const inGlossary = anchor.use((now) => now === GLOSSARY || anchors.includes(now));
    useAddress();
    useKeys(lessons, !inGlossary);
    return h(
      "div",
      { className: "learn", "data-view": inGlossary ? "glossary" : "lesson" },
      h(Bar, { lessons, at, inGlossary }),
      children,
    );
  };

  cdo.Term = function ({ anchor: own, title, children }) {
    const entry = React.useRef();
    const chosen = anchor.use((now) => now === own);
    React.useEffect(() => {
      if (!chosen) return undefined;
      // Definitions are drawn later than the list, and would push the term out of sight.
      const observer = new ResizeObserver(() => entry.current?.scrollIntoView({ block: "center" }));
      observer.observe(entry.current.parentElement);
      entry.current.querySelector("a").focus({ preventScroll: true });
      return () => observer.disconnect();
    }, [chosen]);
    return h(
      "div",
      { ref: entry, id: own, className: chosen ? "chosen" : undefined },
      h("dt", null, h("a", { href: `#${own}` }, title)),
      h("dd", null, children),
    );
  };

  cdo.Answer = bound(function ({ value, set, uid, children }) {
    const answer = React.useRef();
    React.useEffect(() => {
      if (value) answer.current.scrollIntoView({ block: "nearest" });
    }, [value]);
    const props = { type: "button", "aria-expanded": Boolean(value), "aria-controls": uid };
    return h(
      "div",
      { className: "learn-answer" },
      h(
        "button",
        { ...props, "aria-keyshortcuts": "A", onClick: () => set(!value) },
        value ? "Hide the answer" : "Show the answer",
        h("kbd", { "aria-hidden": true }, "A"),
      ),
      h("div", { ref: answer, id: uid, hidden: !value }, children),
    );
  });

  /** Every date with its origin. The tour's stops are numbered. */
  cdo.TourDates = bound(function (props) {
    const { field, uid, options, stops, value, set } = props;
    const next = stops.find((stop) => stop > value);
    const date = (option) => {
      const [day, month, year] = option.label.split(" ");
      const stop = stops.indexOf(option.value) + 1;
      return h(
        "label",
        { key: option.value, "data-stop": stop || undefined },
        h("input", {
          type: "radio",
          name: uid,
          value: option.value,
          checked: option.value === value,
          onChange: () => set(option.value),
          ...described(uid),
        }),
        h("span", null, `${day} ${month}`),
        h("span", null, year),
        h(cdo.Badge, { origin: option.badge }),
      );
    };
    return [
      frame(props, "segmented tour", [
        h(
          "div",
          { className: "options", role: "radiogroup", "aria-label": field.label },
          options.map(date),
        ),
      ]),
      stops.length > 0 &&
        cdo.button(next ? "Next stop" : "Start again", () => set(next ?? stops[0]), {
          className: "button primary",
        }),
    ].map((part, key) => part && React.cloneElement(part, { key }));
  });
})(window.cdodash);
