import { isInstalled, npm } from "./dependencies.js";

// npm runs this to pack the package, and after each install in its own folder, which is how one from git gets built.
// Someone who left out the dev dependencies gets no build rather than a second install. It is not the script `prepare`,
// because npm warns of that one to whoever installs the tarball.
const withoutTools = ["ci", "install"].includes(process.env.npm_command ?? "") && !isInstalled();

if (!withoutTools) npm("run --silent build");
