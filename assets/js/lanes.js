// Requests to the server: lanes that follow the controls, and the bar that follows a long job.
(function (cdo) {
  const h = React.createElement;
  const { values, refreshes } = cdo.state;
  const RETRY_MS = 1500;
  const POLL_MS = 250;
  const lanes = new Map();

  /**
   * Dash drops an answer once a newer request is on its way, so a drag that sends every move
   * paints nothing. A lane keeps one request in flight, then sends the latest state if it differs.
   */
  function openLane({ id, fields, targets, pause, when, request, setProps }) {
    const keyOf = (state) => JSON.stringify([refreshes.get(), fields.map((name) => state[name])]);
    const awake = (state) => Object.entries(when).every(([name, value]) => state[name] === value);
    const behind = () => awake(values.get()) && keyOf(values.get()) !== sent;
    let sent = awake(request) ? keyOf(request) : null;
    let turn = 0;
    let flying = true;
    let timer = null;

    const elements = () => targets.map((target) => document.getElementById(target)).filter(Boolean);
    const markBusy = (on) =>
      elements().forEach((element) => element.closest(".panel")?.toggleAttribute("data-busy", on));
    const markStale = (on) =>
      elements().forEach((element) => element.toggleAttribute("data-stale", on));

    function send() {
      timer = null;
      if (flying) return;
      flying = behind();
      markBusy(flying);
      if (!flying) return;
      sent = keyOf(values.get());
      // Dash ignores a property that has not changed, and a repeat must still be sent.
      turn += 1;
      setProps({ request: { ...values.get(), _turn: turn } });
    }

    function follow() {
      if (!pause) return send();
      clearTimeout(timer);
      if (behind()) markBusy(true);
      timer = setTimeout(send, pause);
    }

    function answered({ error, again }) {
      if (again) sent = null;
      flying = false;
      markStale(Boolean(error));
      if (error) cdo.notify(error, "error", id);
      else cdo.dismiss(id);
      if (timer === null) send();
    }

    function failed() {
      markStale(true);
      sent = null;
      setTimeout(() => {
        flying = false;
        send();
      }, RETRY_MS);
    }

    setTimeout(() => markBusy(flying));
    const subscriptions = [values.subscribe(follow), refreshes.subscribe(follow)];
    lanes.set(id, { answered, failed, idle: () => !flying && timer === null });
    return () => {
      subscriptions.forEach((stop) => stop());
      lanes.delete(id);
    };
  }

  cdo.Lane = function (props) {
    React.useEffect(() => openLane(props), []);
    React.useEffect(
      () => void (props.answer && lanes.get(props.id).answered(props.answer)),
      [props.answer],
    );
    return null;
  };

  // Dash would wait for ever on an answer that breaks off midway, as when a worker is killed.
  const fetchHeaders = window.fetch.bind(window);
  window.fetch = async (...request) => {
    const response = await fetchHeaders(...request);
    await response.clone().arrayBuffer();
    return response;
  };

  /** Dash calls this as each callback ends, which is the only way to hear of a lost request. */
  cdo.onResolved = function (callback, { error }) {
    if (callback.clientside_function) return;
    if (!error) return cdo.dismiss("server");
    const lane = lanes.get(callback.inputs[0]?.id);
    cdo.notify("The server did not answer, so this page may be out of date.", "error", "server");
    lane?.failed();
  };

  cdo.waiting = () => [...lanes.values()].some((lane) => !lane.idle());

  /** Whether every answer is in and drawn. */
  cdo.idle = () => cdo.state.page.get().name !== null && !cdo.waiting() && !cdo.drawing();

  cdo.JobBar = function ({ job, status, setProps }) {
    const now =
      status?.job === job
        ? status
        : job && { phase: "running", fraction: 0, message: "Starting", version: 0 };
    const [cancelled, setCancelled] = React.useState(null);
    const cancel = cancelled === job;
    const running = now?.phase === "running";
    React.useEffect(() => {
      if (!running) return undefined;
      const poll = () => setProps({ poll: { job, cancel, seen: now.version, at: Date.now() } });
      const next = setTimeout(poll, POLL_MS);
      const retry = setInterval(poll, 4 * RETRY_MS);
      return () => {
        clearTimeout(next);
        clearInterval(retry);
      };
    }, [job, status, cancel]);
    if (!now || now.phase === "done") return null;
    if (!running)
      return h(
        "div",
        { className: `notice ${now.phase === "failed" ? "error" : "info"}`, role: "status" },
        now.message,
      );
    return h(
      "div",
      { className: "job" },
      h("progress", { value: now.fraction || undefined, max: 1, "aria-label": "Progress" }),
      h("span", null, cancel ? "Cancelling…" : now.message),
      cdo.button("Cancel", () => setCancelled(job), { disabled: cancel }),
    );
  };
})(window.cdodash);
