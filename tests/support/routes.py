from fastapi.routing import iter_route_contexts


def routes_of(app):
    """Return the method and path of everything that an application serves."""
    return [
        (method, route.path)
        for route in iter_route_contexts(app.routes)
        for method in sorted(route.methods or ())
        if method != "HEAD"
    ]
