// The Price page: the date to take from a list of names, and a long job's results.
(function (cdo) {
  const h = React.createElement;
  const set = (id, props) => window.dash_clientside.set_props(id, props);

  /** It keeps a date that was chosen, and otherwise takes the market's, or else the last. */
  cdo.DateChoice = function ({ dates, usual, value, setProps }) {
    const date = [value, usual, dates.at(-1)].find((each) => dates.includes(each)) ?? null;
    React.useEffect(() => setProps({ value: date }), [date]);
    if (dates.length < 2) return null;
    const onChange = ({ target }) => setProps({ value: target.value });
    const options = dates.map((each) => h("option", { key: each }, each));
    return h("select", { "aria-label": "The date to take", value: date, onChange }, options);
  };

  /** A part is dropped if one of its settings changed while it was being worked out. */
  cdo.showPriced = function (parts, isLast) {
    const { values, same } = cdo.state;
    const current = (parts ?? []).filter(({ settings }) =>
      Object.entries(settings).every(([name, value]) => same(values.get()[name], value)),
    );
    for (const [id, property, value] of current.flatMap((part) => part.outputs))
      set(id, { [property]: value });
    if (isLast && current.length === parts?.length) set("price-waiting", { hidden: true });
  };
})(window.cdodash);
