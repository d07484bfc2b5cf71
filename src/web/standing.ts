import type { HeldOrganization, QentrahErrorCode } from "../client/index.ts";
import { byId } from "./dom.ts";

const HOUR = 3_600_000;
const LABELS = {
  connected: "Connected",
  paused: "Paused",
  reconnect_required: "Reconnect needed",
  disconnected: "Disconnected",
  blocked: "Unavailable",
};

type Standing = keyof typeof LABELS;

/** The errors that hold for everything an organization has, and what each says of its connection. */
export const STANDING_AFTER: Partial<Record<QentrahErrorCode, Standing>> = {
  connection_not_found: "disconnected",
  connection_expired: "reconnect_required",
  connection_revoked: "reconnect_required",
  wrong_organization: "reconnect_required",
  connection_paused: "paused",
  app_not_approved: "blocked",
  missing_bearer: "blocked",
  misconfigured: "blocked",
};

function timeLeft(expiresAt: string): string {
  const hours = Math.round((Date.parse(expiresAt) - Date.now()) / HOUR);
  if (hours < 1) return "Less than an hour left";
  const [amount, unit] = hours < 24 ? [hours, "hour"] : [Math.round(hours / 24), "day"];
  return `${amount} ${unit}${amount === 1 ? "" : "s"} left`;
}

export function showStanding(standing: Standing, { expiresAt }: HeldOrganization): void {
  byId("status").textContent = LABELS[standing];
  byId("status").dataset.value = standing;
  const lasts = standing === "connected" || standing === "paused";
  byId("time-left").textContent = lasts && expiresAt ? timeLeft(expiresAt) : "";
}
