// Controls: the browser's own inputs, bound to a field of the page's state.
(function (cdo) {
  const h = React.createElement;
  const { values, hints, page, change } = cdo.state;

  /** Wraps a control, giving it its field, its hint and the value to show. */
  const bound = (Control) =>
    function Bound(props) {
      const field = page.use().fields[props.name];
      const own = values.use((all) => all[props.name]);
      const hint = { ...hints.use((all) => all[props.name]), ...props.live };
      const uid = React.useId();
      if (!field) return null;
      const set = (value) => change({ [props.name]: value });
      const options = hint.options ?? props.options ?? field.options ?? [];
      return h(Control, {
        ...props,
        field,
        hint,
        uid,
        set,
        options,
        own,
        value: own ?? hint.value,
      });
    };

  function frame({ name, field, hint, uid, compact }, kind, parts, error) {
    const remark = error || hint.dim || hint.note;
    const classes = ["field", kind, compact && "compact", hint.dim && "dimmed", error && "invalid"];
    return h(
      cdo.Explained,
      {
        text: [field.help, compact && hint.dim].filter(Boolean).join(" "),
        term: field.term,
        tipId: `${uid}tip`,
        className: classes.filter(Boolean).join(" "),
        "data-field": name,
      },
      ...parts,
      remark &&
        h(
          "div",
          { id: `${uid}remark`, className: "remark", role: error ? "alert" : undefined },
          cdo.unbroken(remark),
        ),
    );
  }

  const described = (uid) => ({ "aria-describedby": `${uid}remark ${uid}tip` });

  cdo.controls = { bound, frame, described };

  function optionList(options) {
    const option = ({ value, label }) => h("option", { key: value, value }, label);
    const groups = [...new Set(options.map((each) => each.group ?? ""))];
    return groups.flatMap((group) => {
      const members = options.filter((each) => (each.group ?? "") === group).map(option);
      return group ? h("optgroup", { key: group, label: group }, members) : members;
    });
  }

  cdo.Select = bound(function (props) {
    const { field, uid, set, options } = props;
    const value = options.some((option) => option.value === props.value)
      ? props.value
      : props.hint.value;
    const list = React.useMemo(() => optionList(options), [options]);
    const chosen = options.find((option) => option.value === value);
    const onChange = (event) => set(event.target.value);
    const blank = !chosen && h("option", { value: "", disabled: true }, "Choose…");
    return frame(props, "select", [
      h("label", { htmlFor: uid }, field.label),
      chosen?.badge && h(cdo.Badge, { origin: chosen.badge }),
      h(
        "select",
        { id: uid, value: chosen ? value : "", onChange, ...described(uid) },
        blank,
        list,
      ),
    ]);
  });

  function group(props, kind, role, input, extra = () => null) {
    const { field, uid, options } = props;
    const items = options.map((option) =>
      h(
        "label",
        { key: option.value },
        h("input", { name: uid, value: option.value, ...input(option.value), ...described(uid) }),
        extra(option.value),
        h("span", null, option.label),
      ),
    );
    return frame(props, kind, [
      h("span", { id: uid, className: "label" }, field.label),
      h("div", { className: "options", role, "aria-labelledby": uid }, items),
    ]);
  }

  cdo.Segmented = bound((props) =>
    group(props, "segmented", "radiogroup", (value) => ({
      type: "radio",
      checked: value === props.value,
      onChange: () => props.set(value),
    })),
  );

  cdo.Toggles = bound(function (props) {
    const chosen = props.value ?? [];
    function toggle(value) {
      const next = props.options
        .map((option) => option.value)
        .filter((each) => chosen.includes(each) !== (each === value));
      if (next.length) props.set(next);
      else cdo.notify(`${props.field.label}: at least one must stay on.`);
    }
    const input = (value) => ({
      type: "checkbox",
      checked: chosen.includes(value),
      onChange: () => toggle(value),
    });
    const swatch = (value) =>
      props.swatches?.[value] && cdo.swatch({ line: props.swatches[value] });
    return group(props, "toggles", "group", input, swatch);
  });

  cdo.Switch = bound(function (props) {
    const onChange = (event) => props.set(event.target.checked);
    const input = h("input", {
      type: "checkbox",
      checked: Boolean(props.value),
      onChange,
      ...described(props.uid),
    });
    return frame(props, "switch", [h("label", null, input, props.field.label)]);
  });

  function defaultsKeeping(keeps) {
    const kept = (name) => name === "market" || keeps.includes(name);
    return Object.fromEntries(
      Object.entries(page.get().fields).map(([name, field]) => [
        name,
        kept(name) ? values.get()[name] : field.default,
      ]),
    );
  }

  cdo.Reset = ({ keeps = [], subject }) =>
    cdo.button("Reset", () => change(defaultsKeeping(keeps)), {
      title: `Put every setting back, but keep the ${subject}.`,
    });

  /** Each preset starts from the defaults, and keeps the market unless it names one. */
  cdo.Presets = function ({ presets, keeps = [] }) {
    const [current] = [values.use(), page.use()];
    const defaults = defaultsKeeping(keeps);
    const settings = (preset) => ({ ...defaults, ...preset.values });
    const holds = (preset) =>
      Object.entries(settings(preset)).every(([name, value]) =>
        cdo.state.same(current[name], value),
      );
    const apply = (event) => change(settings(presets[event.target.value]));
    const props = {
      className: "presets",
      "aria-label": "Presets",
      title: "Settings that each show one idea.",
      onChange: apply,
    };
    return h(
      "select",
      { ...props, value: presets.findIndex(holds) },
      h("option", { value: -1, disabled: true }, "Presets"),
      presets.map((preset, i) => h("option", { key: i, value: i }, preset.label)),
    );
  };
})(window.cdodash);
