// Prints the result of each graphql-http audit of the server at a URL.
import { auditServer } from "graphql-http";

for (const { status, name } of await auditServer({ url: process.argv[2] })) console.log(status, name);
