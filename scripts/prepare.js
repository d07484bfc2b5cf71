import { isInstalled, npm } from "./dependencies.js";

// npm runs this to pack or link the package, which must then be built, and also after each install in its own folder.
// There, someone who left out the dev dependencies gets no build rather than a second install.
const withoutTools = ["ci", "install"].includes(process.env.npm_command ?? "") && !isInstalled();
const inOwnFolder = process.env.npm_config_local_prefix === process.cwd();

if (!(withoutTools && inOwnFolder)) npm("run --silent build");
