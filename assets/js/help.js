// Help that appears on hover or keyboard focus.
(function (cdo) {
  const h = React.createElement;

  /** Beside a sidebar's control, so that it covers no other; otherwise below, inside the window. */
  function place(owner, tip) {
    const box = owner.getBoundingClientRect();
    const { offsetWidth: width, offsetHeight: height } = tip;
    const beside = owner.closest(".sidebar") && box.right + width + 16 < innerWidth;
    const below = box.bottom + height + 8 < innerHeight;
    const top = beside
      ? Math.min(box.top, innerHeight - height - 8)
      : below
        ? box.bottom + 4
        : box.top - height - 4;
    tip.style.left = `${Math.max(8, Math.min(beside ? box.right + 8 : box.left, innerWidth - width - 8))}px`;
    tip.style.top = `${top}px`;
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
      addEventListener("scroll", follow, { signal: listening.signal });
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
