import { isInstalled, npm } from "./dependencies.js";

// npm runs this to pack, and also after each install. One that leaves out the dev dependencies has nothing to build with.
const withoutTools = ["ci", "install"].includes(process.env.npm_command ?? "") && !isInstalled();
const inOwnFolder = process.env.npm_config_local_prefix === process.cwd();

if (!(withoutTools && inOwnFolder)) npm("run --silent build");
