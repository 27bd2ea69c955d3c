// "Save as report": one HTML file with the page's results, Plotly itself, and no need of a network.
((cdo) => {
  const h = React.createElement;
  const PATIENCE_MS = 60000;
  const POLICY =
    "default-src 'none'; script-src 'unsafe-inline' 'unsafe-eval' blob:; " +
    "style-src 'unsafe-inline'; img-src data: blob:; font-src data:";
  let onProvenance = () => {};

  /** This runs in the saved file, from its source text, so it can use nothing else from here. */
  function drawCharts() {
    const figures = JSON.parse(document.getElementById("report-figures").textContent);
    const hasWebGL = Boolean(document.createElement("canvas").getContext("webgl"));
    const config = { responsive: true, displayModeBar: false, showSendToCloud: false };
    for (const plot of document.querySelectorAll(".report-chart")) {
      const figure = figures[plot.dataset.figure];
      const { data, layout } = hasWebGL ? figure : (figure.fallback ?? figure);
      window.cdodash.frameScenes(layout, plot.clientWidth, plot.clientHeight, 12);
      Plotly.newPlot(plot, data, { ...layout, autosize: true }, { ...config, scrollZoom: false });
    }
  }

  async function whenIdle() {
    const deadline = Date.now() + PATIENCE_MS;
    while (!cdo.idle()) {
      if (Date.now() > deadline) throw new Error("the page is still at work");
      await new Promise((resolve) => setTimeout(resolve, 50));
    }
  }

  /** The sources and assumptions behind the page's state, from the server. */
  function provenance() {
    const data = { page: cdo.state.page.get().name, state: cdo.state.values.get(), at: Date.now() };
    return new Promise((resolve, reject) => {
      onProvenance = (answer) => (answer.error ? reject(new Error(answer.error)) : resolve(answer));
      setTimeout(() => reject(new Error("the server did not answer")), PATIENCE_MS);
      dash_clientside.set_props("report-request", { data });
    });
  }

  async function fetchText(address) {
    const response = await fetch(address);
    if (!response.ok) throw new Error("the server did not answer");
    return response.text();
  }

  /** Plotly, and the dashboard's script that fits 3D scenes and turns them together. */
  async function scripts(plotly) {
    const sources = await Promise.all([plotly, `${cdo.home}assets/js/scenes.js`].map(fetchText));
    return sources.join(";\nwindow.cdodash = {};\n");
  }

  /** The dashboard's own styles, and those of any formulas. The grid's are not needed. */
  async function styles() {
    const texts = [...document.styleSheets].map(({ href, ownerNode }) => {
      if (href) return href.includes("/assets/") ? fetchText(href) : "";
      return /^(model-colours|MJX)/.test(ownerNode.id) ? ownerNode.textContent : "";
    });
    return (await Promise.all(texts)).join("\n");
  }

  function section(title, rows) {
    const { element } = cdo.reportContent;
    const pairs = rows.map(([label, text]) =>
      element("div", "", element("dt", "", label), element("dd", "", text)),
    );
    const className = `panel report-wide report-${title.toLowerCase()}`;
    return element("section", className, element("h2", "", title), element("dl", "", pairs));
  }

  /** Neither of these may appear in a script's text. In JavaScript they occur only in strings. */
  const inScript = (code) => code.replace(/<(?=\/script|!--)/gi, "\\x3C");

  function documentText({ title, body, figures, library, css }) {
    const { element } = cdo.reportContent;
    const data = JSON.stringify(figures).replaceAll("<", "\\u003c");
    return [
      "<!DOCTYPE html>",
      `<html lang="en" data-theme="${cdo.theme.get() === "dark" ? "dark" : "light"}"><head>`,
      '<meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">',
      `<meta http-equiv="Content-Security-Policy" content="${POLICY}">`,
      element("title", "", title).outerHTML,
      `<style>${css.replaceAll("</", "<\\/")}</style></head>`,
      `<body>${body.outerHTML}`,
      `<script type="application/json" id="report-figures">${data}</script>`,
      `<script>${inScript(library)}</script>`,
      `<script>(${inScript(String(drawCharts))})();</script></body></html>`,
    ].join("\n");
  }

  async function saveReport(plotly) {
    const { element, settings, results } = cdo.reportContent;
    await whenIdle();
    if (document.querySelector("#page [data-stale]"))
      throw new Error("some of this page is out of date. Put its settings right first");
    // The results and the settings are taken together, before anything can move.
    const [{ blocks, figures }, listed] = [results(), settings()];
    cdo.state.saveAddress();
    const address = location.pathname + location.search;
    const [about, css, library] = await Promise.all([
      provenance(),
      styles(),
      figures.length ? scripts(plotly) : "",
    ]);
    const saved = new Date().toLocaleString("sv").slice(0, 16); // Swedish dates are ISO dates.
    const origin = `Saved on ${saved} by cdodash ${about.version}, from ${address}`;
    const body = element(
      "main",
      "report",
      element("header", "report-wide", element("h1", "", about.title), element("p", "", origin)),
      blocks,
      section("Settings", listed),
      section("Sources", about.sources),
      section("Assumptions", about.assumptions),
    );
    const text = documentText({ title: about.title, body, figures, library, css });
    cdo.files.saveText(`cdodash ${about.title}`, "html", "text/html", text);
  }

  let plotlyAddress;

  /** The server's side of the button: Plotly's address, and each answer about sources. */
  cdo.ReportSource = ({ plotly, answer }) => {
    plotlyAddress = plotly;
    React.useEffect(() => {
      if (answer) onProvenance(answer);
    }, [answer]);
    return null;
  };

  cdo.ReportButton = () => {
    const [busy, setBusy] = React.useState(false);
    const hasPage = cdo.state.page.use().name !== null;
    async function save() {
      setBusy(true);
      try {
        await saveReport(plotlyAddress);
        cdo.dismiss("report");
      } catch (error) {
        const reason = error.message.replace(/\.$/, "");
        cdo.notify(`The report was not saved: ${reason}.`, "error", "report");
      }
      setBusy(false);
    }
    const label = [h("span", { key: 0, className: "report-verb" }, "Save as "), "report"];
    return cdo.button(h("span", { className: "report-label" }, label), save, {
      id: "save-report",
      disabled: busy || !hasPage,
      "aria-label": "Save as report",
      title: "One HTML file with this page's charts, settings and sources. It opens offline.",
    });
  };
})(window.cdodash);
