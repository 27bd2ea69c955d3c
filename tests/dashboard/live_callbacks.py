"""The requests that a browser sends for a page's live callbacks."""

from cdodash.dashboard.pages.registry import pages

CALLBACK = "/_dash-update-component"


def live_request(page, name, state):
    """The body of a request to one of a page's live callbacks. `state` is in the screen's units."""
    [live] = [live for live in pages()[page].live_callbacks if live.id == f"{page}-lane-{name}"]
    targets = [(output.component_id, output.component_property) for output in live.outputs]
    targets.append((live.id, "answer"))
    return {
        "output": ".." + "...".join(f"{id}.{prop}" for id, prop in targets) + "..",
        "outputs": [{"id": id, "property": prop} for id, prop in targets],
        "inputs": [{"id": live.id, "property": "request", "value": state}],
        "changedPropIds": [f"{live.id}.request"],
    }


def callbacks_following(page, field, *, paused=False):
    """The live callbacks that a move of this field sets off at once, or after a pause too."""
    return [
        live.id.removeprefix(f"{page}-lane-")
        for live in pages()[page].live_callbacks
        if field in live.fields and (paused or not live.pause_ms)
    ]


def error_in(response):
    """The message in a live callback's answer, if it failed."""
    answers = [props["answer"] for props in response.values() if "answer" in props]
    return answers[0].get("error")
