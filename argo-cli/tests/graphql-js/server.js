// A graphql-js server on loopback, which prints its URL and ends when its input closes.
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { buildSchema } from "graphql";
import { createHandler } from "graphql-http/lib/use/http";
import { useServer } from "graphql-ws/use/ws";
import { WebSocketServer } from "ws";

const schema = buildSchema(readFileSync(process.argv[2], "utf8"));
const vessels = [
  { __typename: "Ferry", name: "Stella", status: "IN_PORT", decks: 4 },
  { __typename: "Tug", name: "Bolt", status: "IN_PORT" },
];
const depth = () => {
  throw new Error("no sounding");
};
const rootValue = { port: ({ id }) => ({ name: id, depth, vessels }) };

const server = createServer(createHandler({ schema, rootValue }));
async function* countdown({ from }) {
  for (let count = from; count > 0; count--) yield { countdown: count };
}
useServer({ schema, roots: { subscription: { countdown } } }, new WebSocketServer({ server, path: "/graphql" }));
server.listen(0, "127.0.0.1", () => console.log(`http://127.0.0.1:${server.address().port}/graphql`));
process.stdin.on("end", () => process.exit()).resume();
