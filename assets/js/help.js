// Help that appears on hover or keyboard focus.
(function (cdo) {
  const h = React.createElement;
  const GAP = 4;
  const EDGE = 8;
  const CONTROLS = "a, button, input, select, summary, textarea";
  const within = (start, size, room) => Math.max(EDGE, Math.min(start, room - size - EDGE));
  const overlap = (a, b) =>
    a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;

  /** Wherever it hides the fewest controls, and never over its owner. Ties go to the first. */
  function place(owner, tip) {
    const box = owner.getBoundingClientRect();
    const { offsetWidth: width, offsetHeight: height } = tip;
    const at = (x, y) =>
      new DOMRect(within(x, width, innerWidth), within(y, height, innerHeight), width, height);
    const [below, above] = [box.bottom + GAP, box.top - height - GAP].map((y) => at(box.left, y));
    const beside = at(box.right + 2 * GAP, box.top);
    const choices = owner.closest(".sidebar") ? [beside, below, above] : [below, above, beside];
    const tools = owner.closest(".panel-tools");
    if (tools) {
      choices.push(at(box.left, tools.getBoundingClientRect().bottom + GAP));
      choices.push(at(box.left, tools.parentElement.getBoundingClientRect().top - height));
    }
    const controls = [...document.querySelectorAll(CONTROLS)]
      .filter((control) => !owner.contains(control) && control.checkVisibility?.() !== false)
      .map((control) => control.getBoundingClientRect());
    const cost = (spot) =>
      overlap(spot, box) ? Infinity : controls.filter((control) => overlap(spot, control)).length;
    const best = choices.reduce((one, other) => (cost(other) < cost(one) ? other : one));
    Object.assign(tip.style, { left: `${best.left}px`, top: `${best.top}px` });
  }

  /** An element that explains itself on hover or keyboard focus, until it is used. */
  cdo.Explained = function ({ text, term, tipId, className, children, delay = 500, ...rest }) {
    const [open, setOpen] = React.useState(false);
    const [owner, tip, timer] = [React.useRef(), React.useRef(), React.useRef()];
    const show = (visible, after = 0) => {
      clearTimeout(timer.current);
      timer.current = setTimeout(() => setOpen(visible), after);
    };
    React.useLayoutEffect(() => {
      if (!open || !tip.current) return undefined;
      const follow = () => place(owner.current, tip.current);
      const escape = (event) => event.key === "Escape" && setOpen(false);
      const listening = new AbortController();
      follow();
      addEventListener("scroll", follow, { capture: true, signal: listening.signal });
      addEventListener("keydown", escape, { signal: listening.signal });
      return () => listening.abort();
    }, [open]);
    const events = {
      onPointerEnter: (event) =>
        event.pointerType === "mouse" && !event.buttons && show(true, delay),
      onPointerLeave: (event) => event.pointerType === "mouse" && show(false, 200),
      onPointerDown: (event) => tip.current?.contains(event.target) || show(false),
      onClick: (event) => event.target.matches(".help-button") && show(true),
      onFocus: ({ target }) =>
        target.matches(":focus-visible:not([type=text], select:hover)") && show(true),
      onBlur: (event) => owner.current.contains(event.relatedTarget) || show(false),
      onInput: () => show(false),
    };
    const glossary =
      term &&
      h(
        "a",
        { href: `${cdo.state.addressOf({ name: "learn", href: `${cdo.home}learn` })}#${term}` },
        "Glossary",
      );
    const bubble =
      text &&
      h(
        "span",
        { ref: tip, id: tipId, className: "tip", hidden: !open },
        text,
        " ",
        open && glossary,
      );
    return h("div", { ref: owner, className, ...events, ...rest }, children, bubble);
  };

  cdo.Help = function ({ text, term }) {
    const tipId = React.useId();
    const props = {
      type: "button",
      className: "help-button",
      "aria-label": "Help",
      "aria-describedby": tipId,
    };
    return h(
      cdo.Explained,
      { text, term, tipId, className: "help", delay: 100 },
      h("button", props, "?"),
    );
  };
})(window.cdodash);
