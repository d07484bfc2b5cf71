// Preloaded into each Node process under test: a connection that would leave this machine is noted and refused.
const { appendFileSync } = require("node:fs");
const { Socket } = require("node:net");

const { connect } = Socket.prototype;
Socket.prototype.connect = function (...args) {
  const [first, second] = args.flat();
  const host = (typeof first === "object" ? first.host : typeof second === "string" && second) || "localhost";
  if (["localhost", "127.0.0.1", "::1"].includes(host)) return connect.apply(this, args);
  appendFileSync(process.env.OUTBOUND_LOG, `${host}\n`);
  throw new Error(`A test tried to reach ${host}.`);
};
