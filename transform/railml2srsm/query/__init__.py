"""Questions about a railway: places, routes and what lies along them."""
