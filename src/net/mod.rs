//! Links beyond this process: the websocket server and client, and the SSH server.
