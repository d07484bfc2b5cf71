import { toEdgeError } from "../errors.ts";
import { isJsonObject, type JsonObject } from "../json.ts";
import type { Input } from "../qentrah/input.ts";
import type { Operation } from "../qentrah/operations.ts";
import { log } from "../telemetry/log.ts";
import type { LeasedCall } from "./send.ts";

/** Qentrah sees one caller for a whole team, so only this line can say who made a change. It holds no field of the record. */
export async function logged<Answer extends { json: JsonObject }>(
  { caller, lease }: LeasedCall,
  operation: Operation,
  input: Input,
  writing: Promise<Answer>,
): Promise<Answer> {
  const { organizationId, accountId, grantId = lease.grantId } = caller;
  const line = { organizationId, teamId: lease.teamId, accountId, grantId, operation: operation.name };
  try {
    const answer = await writing;
    const { data } = answer.json;
    const recordId = input.id ?? (isJsonObject(data) && typeof data.id === "string" ? data.id : undefined);
    log("info", "workspace.write", { ...line, recordId, error: data === null ? "not_found" : undefined });
    return answer;
  } catch (thrown) {
    log("info", "workspace.write", { ...line, recordId: input.id, error: toEdgeError(thrown).code });
    throw thrown;
  }
}
