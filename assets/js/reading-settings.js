// The reader's questions and assumptions, each with a way to answer or change it.
(function (cdo) {
  const h = React.createElement;
  const { button } = cdo;

  function Typed({ label, unit, value, onChange }) {
    const commit = ({ target }) =>
      target.value.trim() !== String(value ?? "") && onChange(target.value.trim() || undefined);
    const input = React.useRef();
    React.useEffect(() => void (input.current.value = value ?? ""), [value]);
    const onKeyDown = (event) => event.key === "Enter" && commit(event);
    return h(
      "label",
      { className: "box" },
      h("input", {
        ref: input,
        type: "text",
        placeholder: "Change",
        "aria-label": label,
        onBlur: commit,
        onKeyDown,
      }),
      h("span", { className: "unit" }, unit),
    );
  }

  function Chosen({ label, choices, value, onChange }) {
    return h(
      "select",
      {
        "aria-label": label,
        value: choices.findIndex(([answer]) => answer === value),
        onChange: ({ target }) => onChange(choices[target.value]?.[0]),
      },
      h("option", { value: -1 }, value === undefined ? "Change" : "Automatic"),
      choices.map(([, text], position) => h("option", { key: position, value: position }, text)),
    );
  }

  cdo.ReadingSettings = function ({ reader, preview, setProps, ...lists }) {
    const value = lists.value ?? {};
    const [questions, others] = [lists.questions ?? [], lists.others ?? []];
    const rows = lists.rows ?? lists.answered ?? [];
    const setValue = (next) => setProps({ value: JSON.parse(JSON.stringify(next)) });
    const correct = cdo.useCorrections({ reader, preview, value, setValue });
    function answer(name, given) {
      if (["sheet", "table", "encoding"].includes(name)) return correct({ [name]: given });
      if (name !== "columns") return setValue({ ...value, [name]: given });
      const [, heading, role] = /^(.*)=([^=]*)$/s.exec(given) ?? [];
      if (role) correct({ columns: { ...value.columns, [heading]: role } });
      else cdo.notify("Choose the column's role in the list above it.");
    }
    const control = ({ name, label, unit, choices }) => ({
      label,
      unit,
      choices,
      value: name === "columns" ? undefined : value[name],
      onChange: (given) => answer(name, given),
    });
    const asked = (question) => {
      const props = control(question);
      const answers = question.choices.map(([answer, text]) =>
        button(text, () => props.onChange(answer), { key: text }),
      );
      return h(
        "div",
        {
          key: question.name,
          className: "notice warning data-question",
          "data-question": question.name,
        },
        h("b", null, question.text),
        h(
          "div",
          { className: "row" },
          answers.length
            ? answers
            : [h(Typed, { key: 0, ...props }), button("Use this", null, { key: 1 })],
        ),
      );
    };
    const assumed = (row) =>
      h(
        "li",
        { key: row.name ?? row.text, "data-option": row.name },
        h("span", null, row.text),
        row.name && h(row.choices.length ? Chosen : Typed, control(row)),
      );
    return h(
      React.Fragment,
      null,
      questions.map(asked),
      preview && h(cdo.SheetPreview, { preview, value, correct }),
      rows.length > 0 &&
        h("h3", { className: "data-subheading" }, "Assumed, as the file does not say"),
      rows.length > 0 && h("ul", { className: "data-assumptions" }, rows.map(assumed)),
      others.length > 0 &&
        h(
          "details",
          { className: "more", id: `${lists.id}-others` },
          h(
            "summary",
            null,
            reader === "quotes" ? "Series, defaults and other settings" : "Other settings",
          ),
          h("ul", { className: "data-assumptions" }, others.map(assumed)),
        ),
    );
  };
})(window.cdodash);
