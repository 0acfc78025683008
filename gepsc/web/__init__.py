"""The page and the exchange's routes. `server.WebServer` puts them on a port."""
