import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { ORGANIZATIONS } from "../../sandbox/standard-tenant.ts";
import { mockCloudflare } from "../cli/cloudflare-mock.ts";
import { start, startDemo, stop, succeed } from "./machine.ts";
import { openTab } from "./tab.ts";

const ALL_CLIENTS = `1–10 of ${ORGANIZATIONS.main.clients}`;

async function submit({ page, click }, fields, button) {
  for (const [label, value] of Object.entries(fields)) await page.getByLabel(label, { exact: true }).fill(value);
  await click(button);
}

async function signUp(tab, address, name) {
  tab.page.on("dialog", (dialog) => dialog.accept());
  await tab.page.goto(address);
  await tab.click("Make an account");
  await submit(tab, { "Your name": name, Email: `${name}@example.com`, Password: "a made-up password" }, "Sign up");
}

async function authorize({ click }) {
  await click("Authorize with Qentrah");
  await click("Allow");
}

/** Runs the demo of a project from `init --teams`, as an owner with two tabs and a colleague. */
export async function tryTeamsDemo(project) {
  const [demo, owner, colleague] = await Promise.all([
    startDemo(project, ["npm", "run", "demo", "--"]),
    openTab(),
    openTab(),
  ]);
  await signUp(owner, demo.url, "owner");
  await submit(owner, { "New team's name": "Made-up Palm" }, "Make a team");
  await owner.see("Team: Made-up Palm");

  // From here on the session's active team is the second, while the first tab goes on with its own.
  const second = await openTab(owner);
  await second.page.goto(`${demo.url}/teams`);
  await submit(second, { "New team's name": "Made-up Dune" }, "Make a team");
  await second.see("Team: Made-up Dune");
  await authorize(owner);
  await owner.see(ALL_CLIENTS);
  await second.page.reload();
  await second.see("Connect your Qentrah organization");
  await submit(owner, { Note: "A made-up note" }, "Add note");
  await submit(owner, { "Colleague's email": "colleague@example.com" }, "Invite");

  await signUp(colleague, await owner.page.getByLabel("Send this link").inputValue(), "colleague");
  await colleague.click("Join the team");
  await colleague.see(ALL_CLIENTS);
  await colleague.see("A made-up note");
  expect((await colleague.buttons()).filter((name) => /Disconnect|Remove|Invite|Delete/.test(name))).toEqual([]);

  await owner.page.reload();
  await owner.click("Remove");
  await owner.page.getByText("colleague@example.com").waitFor({ state: "detached" });
  await colleague.comeToFront();
  await colleague.see("You are not in this team");

  await owner.click("Delete the team");
  await owner.page.getByRole("button", { name: "Made-up Dune" }).waitFor();
  await authorize(second);
  await second.see(ALL_CLIENTS);
  expect([...owner.errors, ...second.errors, ...colleague.errors]).toEqual([]);

  expect(await succeed(project, ["npm", "run", "doctor", "--", demo.url])).toContain("Found no problems");
  await stop(demo);
}

/** Deploys it to the mock of Cloudflare, with every secret but Better Auth's. */
export async function tryTeamsDeploy(project) {
  const secrets = {
    QENTRAH_WORKSPACE_API_URL: "https://qentrah.example",
    QENTRAH_CLIENT_ID: "made-up-client",
    PARTNER_APP_URL: "https://my-app.made-up.workers.dev",
    SESSION_SECRET: "made-up-for-production-".repeat(2),
  };
  writeFileSync(join(project, ".env.json"), JSON.stringify(secrets));
  const cloudflare = await mockCloudflare();
  const deploy = ["npm", "run", "deploy", "--", "--secrets-file", ".env.json"];
  const { code, output } = await start(project, deploy, cloudflare.env).ended;
  expect([code, output.match(/secret put \w+/g)], output).toEqual([1, ["secret put BETTER_AUTH_SECRET"]]);
  expect(Object.values(cloudflare.assets).join()).toContain("Make a team");
}
