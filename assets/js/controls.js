// Controls: the browser's own inputs, bound to a field of the page's state.
(function (cdo) {
  const h = React.createElement;
  const { values, hints, page, change } = cdo.state;
  const LOG_STEPS = 160;

  /** Wraps a control, giving it its field, its hint and the value to show. */
  const bound = (Control) =>
    function Bound(props) {
      const field = page.use().fields[props.name];
      const own = values.use((all) => all[props.name]);
      const hint = hints.use((all) => all[props.name]) ?? {};
      const uid = React.useId();
      if (!field) return null;
      const set = (value) => change({ [props.name]: value });
      const options = hint.options ?? props.options ?? field.options ?? [];
      return h(Control, { ...props, field, hint, uid, set, options, own, value: own ?? hint.value });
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
      remark && h("div", { id: `${uid}remark`, className: "remark", role: error ? "alert" : undefined }, remark),
    );
  }

  const described = (uid) => ({ "aria-describedby": `${uid}remark ${uid}tip` });

  /** How a slider's positions map to values. A log slider climbs a ladder of round numbers. */
  function scaleOf(field, [low, high]) {
    if (!field.log) return { min: low, max: high, step: field.step, toValue: (x) => x, toPosition: (x) => x };
    const round = (x) => (field.whole ? Math.round(Number(x.toPrecision(x < 100 ? 2 : 3))) : Number(x.toPrecision(2)));
    const inner = Array.from({ length: 4 * LOG_STEPS }, (_, i) => round(low * (high / low) ** (i / 4 / LOG_STEPS)));
    const rungs = [...new Set([low, ...inner.filter((x) => x > low && x < high), high])];
    const distance = (rung, x) => Math.abs(Math.log(rung / x));
    const nearest = (x) => rungs.reduce((best, rung, i) => (distance(rung, x) < distance(rungs[best], x) ? i : best), 0);
    return { min: 0, max: rungs.length - 1, step: 1, toValue: (i) => rungs[i], toPosition: nearest };
  }

  /** A value that was set is shown in full; one that follows something else, as a desk would. */
  function boxText({ field, own, value }) {
    if (value == null) return "";
    const short = value.toFixed(field.digits);
    if (own == null && !field.digits) return String(Number(value.toFixed(2)));
    return own == null || Number(short) === value ? short : String(Number(value.toPrecision(6)));
  }

  function parse(text, { field, hint }) {
    let plain = text.replace(field.unit, "").replace("−", "-").replace(/\s/g, "");
    const thousands = field.range[1] >= 1000 && /^-?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$/.test(plain);
    plain = thousands ? plain.replaceAll(",", "") : plain.replace(",", ".");
    const value = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(plain) ? Number(plain) : NaN;
    const [low, high] = hint.reach ?? field.range;
    if (value >= low && value <= high && (!field.whole || Number.isInteger(value))) return { value };
    const allowed = hint.reach ? `a number from ${low} to ${high}${field.unit}` : field.allowed;
    return { error: `${field.label} must be ${allowed}.` };
  }

  cdo.Slider = bound(function (props) {
    const { field, hint, uid, set, own, value } = props;
    const [draft, setDraft] = React.useState(null);
    const [error, setError] = React.useState("");
    const reach = hint.reach ?? field.reach;
    const scale = React.useMemo(() => scaleOf(field, reach), [field, ...reach]);
    const settle = () => (setDraft(null), setError(""));
    React.useEffect(() => void settle(), [own]);

    function commit() {
      if (draft === null) return;
      const typed = draft.trim() === "" && field.default === null ? { value: null } : parse(draft, props);
      setDraft(null);
      setError(typed.error ?? "");
      if (!typed.error) set(typed.value);
    }

    const box = h("input", {
      id: `${uid}box`,
      type: "text",
      inputMode: field.range[0] < 0 ? "text" : "decimal",
      autoComplete: "off",
      value: draft ?? boxText(props),
      "aria-invalid": Boolean(error),
      onChange: (event) => setDraft(event.target.value),
      onFocus: (event) => event.target.select(),
      onBlur: commit,
      onKeyDown: ({ key }) => (key === "Enter" ? commit() : key === "Escape" && settle()),
      ...described(uid),
    });
    const position = scale.toPosition(value ?? reach[0]);
    const filled = Math.min(1, Math.max(0, (position - scale.min) / (scale.max - scale.min || 1)));
    const track = h("input", {
      type: "range",
      role: "slider",
      min: scale.min,
      max: scale.max,
      step: scale.step,
      value: position,
      style: { "--filled": filled },
      "aria-label": field.label,
      "aria-valuemin": reach[0],
      "aria-valuemax": reach[1],
      "aria-valuenow": value,
      "aria-valuetext": `${boxText(props)} ${field.unit}`.trim(),
      onChange: (event) => set(scale.toValue(Number(event.target.value))),
      ...described(uid),
    });
    const link =
      field.default === null &&
      (own == null
        ? h("span", { className: "auto" }, field.auto)
        : cdo.iconButton("undo", `Set ${field.label} back to “${field.auto}”`, () => set(null)));
    const parts = [
      h("label", { htmlFor: `${uid}box` }, field.label),
      h("span", { className: "link" }, link),
      h("span", { className: "box" }, box, h("span", { className: "unit" }, field.unit)),
      !props.boxOnly && track,
    ];
    return frame(props, "slider", parts, error);
  });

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
    const value = options.some((option) => option.value === props.value) ? props.value : props.hint.value;
    const list = React.useMemo(() => optionList(options), [options]);
    const chosen = options.find((option) => option.value === value);
    const onChange = (event) => set(event.target.value);
    const blank = !chosen && h("option", { value: "", disabled: true }, "Choose…");
    return frame(props, "select", [
      h("label", { htmlFor: uid }, field.label),
      chosen?.badge && h(cdo.Badge, { origin: chosen.badge }),
      h("select", { id: uid, value: chosen ? value : "", onChange, ...described(uid) }, blank, list),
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
      const next = props.options.map((option) => option.value).filter((each) => chosen.includes(each) !== (each === value));
      if (next.length) props.set(next);
      else cdo.notify(`${props.field.label}: at least one must stay on.`);
    }
    const input = (value) => ({ type: "checkbox", checked: chosen.includes(value), onChange: () => toggle(value) });
    const swatch = (value) => props.swatches?.[value] && cdo.swatch({ line: props.swatches[value] });
    return group(props, "toggles", "group", input, swatch);
  });

  cdo.Switch = bound(function (props) {
    const onChange = (event) => props.set(event.target.checked);
    const input = h("input", { type: "checkbox", checked: Boolean(props.value), onChange, ...described(props.uid) });
    return frame(props, "switch", [h("label", null, input, props.field.label)]);
  });

  cdo.Reset = () =>
    h(
      "button",
      { type: "button", className: "button", title: "Put every setting back, but keep the market.", onClick: cdo.state.reset },
      "Reset",
    );

  /** Each preset starts from the defaults, so it always gives the same picture. */
  cdo.Presets = function ({ presets }) {
    function apply(event) {
      const preset = presets[event.target.value];
      const defaults = Object.entries(page.get().fields).map(([name, field]) => [name, field.default]);
      change({ ...Object.fromEntries(defaults), ...preset.values });
    }
    const [all, fields] = [values.use(), Object.entries(page.use().fields)];
    const holds = (preset) => fields.every(([name, field]) => cdo.state.same(all[name], preset.values[name] ?? field.default));
    const props = { className: "presets", "aria-label": "Presets", title: "Settings that each show one idea.", onChange: apply };
    return h(
      "select",
      { ...props, value: presets.findIndex(holds) },
      h("option", { value: -1, disabled: true }, "Presets"),
      presets.map((preset, i) => h("option", { key: i, value: i }, preset.label)),
    );
  };
})(window.cdodash);
