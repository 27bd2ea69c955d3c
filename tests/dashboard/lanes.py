"""The requests that a browser sends for a page's live callbacks."""

from cdodash.dashboard.pages.registry import pages

CALLBACK = "/_dash-update-component"


def lane_request(page, name, state):
    """The body of a request to one of a page's lanes. `state` is in the screen's units."""
    [lane] = [lane for lane in pages()[page].lanes if lane.id == f"{page}-lane-{name}"]
    targets = [(output.component_id, output.component_property) for output in lane.outputs]
    targets.append((lane.id, "answer"))
    return {
        "output": ".." + "...".join(f"{id}.{prop}" for id, prop in targets) + "..",
        "outputs": [{"id": id, "property": prop} for id, prop in targets],
        "inputs": [{"id": lane.id, "property": "request", "value": state}],
        "changedPropIds": [f"{lane.id}.request"],
    }


def lanes_following(page, field, *, paused=False):
    """The names of the lanes that a move of this field sets off at once, or after a pause too."""
    return [
        lane.id.removeprefix(f"{page}-lane-")
        for lane in pages()[page].lanes
        if field in lane.fields and (paused or not lane.pause_ms)
    ]


def error_in(response):
    """The message in a lane's answer, if it failed."""
    answers = [props["answer"] for props in response.values() if "answer" in props]
    return answers[0].get("error")
