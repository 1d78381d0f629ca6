// A GraphQL Yoga server on loopback, which prints its URL and ends when its input closes.
//
//   node server.js [plain | automatic | MANIFEST]   says which persisted queries it has
//
// GET /state gives the requests that it has seen, and how its subscriptions are doing.
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { useAPQ } from "@graphql-yoga/plugin-apq";
import { usePersistedOperations } from "@graphql-yoga/plugin-persisted-operations";
import { createGraphQLError, createSchema, createYoga } from "graphql-yoga";

const state = { requests: [], count: 0, produced: 0, open: 0 };

const filesOf = (parcel) =>
  parcel ? [parcel.file, ...(parcel.shelves ?? []).flat(), ...filesOf(parcel.inner)].filter(Boolean) : [];

async function stored(file) {
  const bytes = new Uint8Array(await file.arrayBuffer());
  const checksum = bytes.reduce((sum, byte, index) => (sum + byte * (index + 1)) % 65521, 0);
  return { name: file.name, mediaType: file.type, size: bytes.length, checksum };
}

// Not a generator, whose `return` would wait for the `next` that never ends.
function ticks(_, { count, text, failAt, hold }) {
  let number = 0;
  let isOpen = true;
  state.open += 1;
  const close = () => {
    if (isOpen) state.open -= 1;
    isOpen = false;
    return { done: true };
  };
  return {
    [Symbol.asyncIterator]() {
      return this;
    },
    async next() {
      if (number === count) return hold ? new Promise(() => {}) : close();
      state.produced += 1;
      return { value: { number, text: number++ === failAt ? createGraphQLError("no reading") : text } };
    },
    return: async () => close(),
  };
}

function persistedQueries(kind) {
  if (kind === "plain") return [];
  if (kind === "automatic") return [useAPQ()];
  const { operations } = JSON.parse(readFileSync(kind, "utf8"));
  const bodies = new Map(operations.map(({ id, body }) => [id, body]));
  return [usePersistedOperations({ getPersistedOperation: (id) => bodies.get(id) })];
}

const record = {
  onParams({ request, params }) {
    const parts = [request.method, params.query && "text", params.extensions?.persistedQuery && "hash"];
    state.requests.push(parts.filter(Boolean).join(" "));
  },
};

const yoga = createYoga({
  schema: createSchema({
    typeDefs: readFileSync(new URL("schema.graphql", import.meta.url), "utf8"),
    resolvers: {
      Query: { echo: (_, { text }) => text },
      Mutation: {
        count: () => ++state.count,
        store: (_, { parcel }) => Promise.all(filesOf(parcel).map(stored)),
      },
      Subscription: { ticks: { subscribe: ticks, resolve: (tick) => tick } },
    },
  }),
  plugins: [record, ...persistedQueries(process.argv[2])],
  logging: false,
});

const server = createServer((request, response) =>
  request.url === "/state" ? response.end(JSON.stringify(state)) : yoga(request, response),
);
server.listen(0, "127.0.0.1", () => console.log(`http://127.0.0.1:${server.address().port}/graphql`));
process.stdin.on("end", () => process.exit()).resume();
