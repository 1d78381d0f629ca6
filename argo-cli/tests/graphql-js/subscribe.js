// Subscribes by graphql-ws at a URL. Prints the subprotocol, and then each value.
import { createClient } from "graphql-ws";
import WebSocket from "ws";

setTimeout(() => process.exit(1), 20_000).unref();
const client = createClient({
  url: process.argv[2],
  webSocketImpl: WebSocket,
  retryAttempts: 0,
  on: { connected: (socket) => console.log(socket.protocol) },
});
for await (const { data } of client.iterate({ query: "subscription { countdown(from: 3) }" })) {
  console.log(String(data.countdown));
}
await client.dispose();
