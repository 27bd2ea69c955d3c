// What a report holds: a still copy of the page's results, its charts' figures and its settings.
((cdo) => {
  const BLOCKS = ".panel, .headline, .notice";
  const LEFT_OUT = [
    "[data-no-report], .sidebar, .corner, .help, .tip, .job, .drop-zone, .icon-button, .button",
    "script, style, iframe, object, embed, link, datalist, textarea, dialog, nav, input[type=range]",
  ].join(", ");
  const ADDRESSES = ["href", "xlink:href", "src", "srcset", "action", "formaction"];

  /** Strings among the children become text nodes, so they are never read as markup. */
  function element(tag, className, ...children) {
    const made = document.createElement(tag);
    if (className) made.className = className;
    made.append(...children.flat().filter(Boolean));
    return made;
  }

  const isShown = (node) => {
    const style = getComputedStyle(node);
    return style.display !== "none" && !node.matches("details:not([open]):not(.notice)");
  };

  const isInSight = (node) => !node || (isShown(node) && isInSight(node.parentElement));

  /** A field's value as its control shows it, or "" if it has none. */
  function settingText(name) {
    const field = cdo.state.page.get().fields[name];
    const hint = cdo.state.hints.get()[name] ?? {};
    const own = cdo.state.values.get()[name];
    const value = own ?? hint.value;
    const selected = document.querySelector(`[data-field="${name}"] option:checked:enabled`);
    if (selected) return selected.textContent;
    if (value === null || value === undefined)
      return document.querySelector(`[data-field="${name}"] time`)?.textContent ?? "";
    if (typeof value === "boolean") return value ? "On" : "Off";
    if (typeof value === "number") {
      const figure = own === null ? Number(value.toPrecision(6)) : value;
      const unit = field.unit === "%" ? "%" : ` ${field.unit ?? ""}`.trimEnd();
      return `${figure}${unit}${own === null ? ` (${field.auto})` : ""}`;
    }
    const options = hint.options ?? field.options ?? [];
    const label = (each) => options.find((option) => option.value === each)?.label ?? each;
    return [value].flat().map(label).join(", ");
  }

  /** A label and a value for each setting that has a live control, or is off its default. */
  function settings() {
    const { same, page, values, hints } = cdo.state;
    const hasControl = (name) =>
      [...document.querySelectorAll(`[data-field="${name}"]`)].some(
        (control) => control.closest(".sidebar") || isInSight(control),
      );
    const matters = ([name, field]) =>
      !same(values.get()[name], field.default) || (hasControl(name) && !hints.get()[name]?.dim);
    return Object.entries(page.get().fields)
      .filter(matters)
      .map(([name, field]) => [field.label, settingText(name)])
      .filter(([, text]) => text !== "");
  }

  /** The figure as it is drawn now. A 3D scene is fitted anew to its place in the report. */
  function figureOf(plot) {
    const { template } = plot.layout;
    const styled = ({ data, layout }) => cdo.coloured({ data, layout: { ...layout, template } });
    const scenes = Object.keys(plot.layout).filter((key) => plot._fullLayout[key]?._scene);
    if (!scenes.length) {
      const { width: _width, height: _height, ...layout } = plot.layout;
      return { data: plot.data, layout };
    }
    const figure = styled(plot.figure);
    for (const key of scenes) {
      const { eye, center } = plot._fullLayout[key]._scene.getCamera();
      const turned = { x: eye.x - center.x, y: eye.y - center.y, z: eye.z - center.z };
      figure.layout[key].camera = { ...figure.layout[key].camera, eye: turned };
    }
    return { ...figure, fallback: plot.figure.fallback && styled(plot.figure.fallback) };
  }

  function chartCopy(canvas, figures) {
    const plot = canvas.querySelector(".js-plotly-plot");
    if (!plot?.data || canvas.matches(".empty")) return element("p", "footnote", canvas.innerText);
    const copy = element("div", "report-chart");
    copy.dataset.figure = figures.push(figureOf(plot)) - 1;
    copy.style.aspectRatio = `${plot.clientWidth} / ${plot.clientHeight}`;
    copy.setAttribute("role", "img");
    copy.setAttribute("aria-label", plot.getAttribute("aria-label"));
    return copy;
  }

  /** A grid draws only the rows in view, so its rows are asked for and set as a table. */
  function gridCopy(root) {
    const api = window.dash_ag_grid.getApi(root.parentElement.closest("[id]").id);
    const columns = api.getColumnDefs().filter((column) => column.field);
    const line = (tag, texts) =>
      element(
        "tr",
        "",
        texts.map((text) => element(tag, "", String(text ?? ""))),
      );
    const headings = columns.map((column) => column.headerName ?? column.field);
    const rows = [line("th", headings)];
    api.forEachNode(({ data }) => {
      const cells = columns.map((column) => data[column.field]);
      rows.push(line("td", cells));
    });
    return element("div", "table scroller", element("table", "", rows));
  }

  function controlCopy(control) {
    if (control.matches("select")) return control.selectedOptions[0]?.textContent;
    return control.matches("[type=text], [type=number], :not([type])") ? control.value : null;
  }

  /** Links that need the server, and anything that could fetch or run, are dropped. */
  function stripAttributes(copy) {
    for (const { name, value } of [...copy.attributes]) {
      const isCitation =
        name === "href" && /^https?:/.test(value) && !value.startsWith(location.origin);
      const isInline = /^(#MJX|data:image\/)/.test(value);
      const isAddress = ADDRESSES.includes(name) && !isCitation && !isInline;
      if (isAddress || /^(on|data-(enlarged|busy)$)/.test(name)) copy.removeAttribute(name);
    }
  }

  function copyOf(node, figures) {
    if (node.nodeType === Node.TEXT_NODE) return node.data;
    if (node.nodeType !== Node.ELEMENT_NODE || node.matches(LEFT_OUT)) return null;
    if (!node.closest("svg") && !isShown(node)) return null;
    const field = cdo.state.page.get().fields[node.dataset?.field];
    if (field)
      return element("span", "report-field", `${field.label}: ${settingText(node.dataset.field)}`);
    if (node.matches(".canvas")) return chartCopy(node, figures);
    if (node.matches(".ag-root-wrapper")) return gridCopy(node);
    if (node.matches("input, select")) return controlCopy(node);
    const copy = node.matches("button") ? element("span") : node.cloneNode(false);
    stripAttributes(copy);
    if (copy.matches("details")) copy.open = true;
    if (node.querySelector(".ag-root-wrapper")) copy.classList.add("report-grid");
    copy.append(...[...node.childNodes].map((child) => copyOf(child, figures)).filter(Boolean));
    return copy;
  }

  /** A copy of each panel in sight, and the figures that its charts refer to by position. */
  function results() {
    const page = document.getElementById("page");
    const figures = [];
    const outermost = [...page.querySelectorAll(BLOCKS)].filter(
      (block) => !block.parentElement.closest(`${BLOCKS}, ${LEFT_OUT}`) && isInSight(block),
    );
    const blocks = outermost.flatMap((block) => {
      const copy = copyOf(block, figures);
      if (!copy || !(copy.textContent.trim() || copy.querySelector(".report-chart"))) return [];
      copy.classList.toggle("report-wide", block.offsetWidth > 0.45 * page.offsetWidth);
      return [copy];
    });
    return { blocks, figures };
  }

  cdo.reportContent = { element, settings, results };
})(window.cdodash);
