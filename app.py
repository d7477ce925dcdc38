"""Sawgrass. Start it with `python app.py`, `panel serve app.py` or `sawgrass`."""

if __name__ == "__main__":
    from dashboard.cli import main

    raise SystemExit(main())

if __name__.startswith("bokeh_app"):
    from dashboard.serving.server import page_for_visitor

    page_for_visitor().servable(title="Sawgrass")
