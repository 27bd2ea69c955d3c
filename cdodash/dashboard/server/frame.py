"""What surrounds every page, and the choice of page from the address."""

from dash import Dash, Input, Output, dcc, html
from dash.development.base_component import Component

from cdodash.dashboard.pages.registry import pages
from cdodash.dashboard.server import access, report
from cdodash.dashboard.server.errors import without_path
from cdodash.dashboard.state import codec
from cdodash.dashboard.state.addresses import href
from cdodash.dashboard.ui import components
from cdodash.dashboard.ui.widgets import Widget
from cdodash.storage import catalog

_MOST_NOTICES = 8


def register(app: Dash) -> None:
    """Give the app its header, its notices, and the place where a page is drawn."""
    prefix = app.config.requests_pathname_prefix
    links = [
        {"name": page.name, "title": page.title, "href": prefix + page.path[1:]}
        for page in pages().values()
    ]
    app.layout = html.Div(
        [
            dcc.Store(id="address"),
            Widget("Header", pages=links, home=prefix),
            html.Main(id="page", tabIndex=-1),
            Widget("Notices", id=components.NOTICES_ID),
            *report.components(prefix),
        ]
    )
    # Read once: after this the state is written to the address, never the other way.
    app.clientside_callback(  # type: ignore[no-untyped-call]
        "() => location.pathname + location.search", Output("address", "data"), Input("page", "id")
    )
    app.callback(Output("page", "children"), Input("address", "data"))(open_address)
    report.register(app)


def open_address(address: object) -> list[Component]:
    """The page at this path and query, with a notice for each setting that could not be used."""
    path, _, query = str(address).partition("?")
    by_path = {href(page.path).rstrip("/"): page for page in pages().values()}
    page = by_path.get(path.rstrip("/"))
    if page is None:
        back = html.A("Go to Explore.", href=href("/"))
        return [html.H1("No such page"), components.notice(["Nothing is at this address. ", back])]
    current, messages = codec.from_query(page.table, query)
    if problem := catalog.problem():
        messages.insert(0, problem if access.is_private() else without_path(problem))
    notices = [
        Widget("Closable", text=message, tone="warning") for message in messages[:_MOST_NOTICES]
    ]
    return [
        html.H1(page.title, className="unseen"),
        html.Div(notices, id="address-notices"),
        *page.render(current),
    ]
