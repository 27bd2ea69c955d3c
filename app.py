"""`python app.py` serves the dashboard. `app:server` is for any WSGI server."""

import sys

from cdodash.cli.main import main

if __name__ == "__main__":
    main(["serve", *sys.argv[1:]])
else:
    from cdodash.dashboard.factory import create_app

    app = create_app()
    server = app.server
