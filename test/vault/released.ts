import { open, seal } from "../../src/platform/sealing.ts";
import { resetObject, restoreRow, rowOf, SETTINGS } from "../support/edge.ts";
import sample from "./format-1.json";

const secrets = [SETTINGS.SESSION_SECRET];
const bindingOf = (row) => ({ purpose: "connection", subject: row.organization_id });
const contentOf = async (row) => (await open(secrets, bindingOf(row), row.sealed)).value;

function shapedLike(model, value) {
  if (!model || !value || typeof model !== "object") return value;
  if (Array.isArray(model)) return value.map((item) => shapedLike(model[0], item));
  return Object.fromEntries(Object.keys(model).map((key) => [key, shapedLike(model[key], value[key])]));
}

/** Leaves a live connection in D1 alone, with only the members that the sample from release 0.1.0 has. */
export async function storeAsReleased(organization, tokens = {}) {
  const row = await rowOf(organization);
  const state = shapedLike(await contentOf(sample.row), await contentOf(row));
  const sealed = await seal(secrets, bindingOf(row), { ...state, tokens: { ...state.tokens, ...tokens } });
  await resetObject(organization, { wipe: true });
  await restoreRow({ ...row, sealed });
}
