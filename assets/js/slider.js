// A slider with a box to type in.
(function (cdo) {
  const h = React.createElement;
  const { bound, frame, described } = cdo.controls;
  const LOG_SAMPLES = 640;

  /** How a slider's positions map to values. A log slider climbs a ladder of round numbers. */
  function scaleOf(field, [low, high]) {
    if (!field.log)
      return { min: low, max: high, step: field.step, toValue: (x) => x, toPosition: (x) => x };
    const round = (x) =>
      field.whole ? Math.round(Number(x.toPrecision(x < 100 ? 2 : 3))) : Number(x.toPrecision(2));
    const inner = Array.from({ length: LOG_SAMPLES }, (_, i) =>
      round(low * (high / low) ** (i / LOG_SAMPLES)),
    );
    const rungs = [...new Set([low, ...inner.filter((x) => x > low && x < high), high])];
    const distance = (rung, x) => Math.abs(Math.log(rung / x));
    const nearest = (x) =>
      rungs.reduce((best, rung, i) => (distance(rung, x) < distance(rungs[best], x) ? i : best), 0);
    return {
      min: 0,
      max: rungs.length - 1,
      step: 1,
      toValue: (i) => rungs[i],
      toPosition: nearest,
    };
  }

  /** A value that was set is shown in full; one that follows something else, as a desk would. */
  function boxText({ field, own, value }) {
    if (value == null) return "";
    if (field.whole && value >= 10000) return value.toLocaleString("en-US");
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
    if (value >= low && value <= high && (!field.whole || Number.isInteger(value)))
      return { value };
    const allowed = hint.reach ? `a number from ${low} to ${high}${field.unit}` : field.allowed;
    return { error: `${field.label} must be ${allowed}.` };
  }

  cdo.Slider = bound(function (props) {
    const { field, hint, uid, set, own, value } = props;
    const [draft, setDraft] = React.useState(null);
    const [error, setError] = React.useState("");
    const reach = hint.reach ?? field.reach;
    const scale = React.useMemo(() => scaleOf(field, reach), [field, ...reach]);
    function settle() {
      setDraft(null);
      setError("");
    }
    React.useEffect(() => void settle(), [own]);

    function commit() {
      if (draft === null) return;
      const typed =
        draft.trim() === "" && field.default === null ? { value: null } : parse(draft, props);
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
})(window.cdodash);
