import type { ReactNode } from "react";
import { auth, dataOf, type Team } from "./auth.ts";
import { Field, Form } from "./Form.tsx";

const { organization } = auth;
const toTeamList = (): void => location.assign("/teams");

// Each call names its team. Better Auth would otherwise take the active one, which another tab can change.
export function Members({ team, userId }: { team: Team; userId: string }): ReactNode {
  const organizationId = team.id;
  const owners = team.members.filter(({ role }) => role.split(",").includes("owner"));
  const isOwner = owners.some((owner) => owner.userId === userId);
  return (
    <section>
      <h2>Members</h2>
      {team.members.map(({ id, user, role }) => (
        <div className="row" key={id}>
          <p>
            <bdi>{user.name}</bdi>, <bdi>{user.email}</bdi> ({role})
          </p>
          {isOwner && role === "member" && (
            <Form
              action="Make owner"
              confirm={`Let ${user.email} connect, disconnect and delete ${team.name}?`}
              submit={() => dataOf(organization.updateMemberRole({ organizationId, memberId: id, role: "owner" }))}
            />
          )}
          {isOwner && user.id !== userId && (
            <Form
              action="Remove"
              confirm={`Remove ${user.email} from ${team.name}? Their assistants lose access too.`}
              submit={() => dataOf(organization.removeMember({ organizationId, memberIdOrEmail: id }))}
            />
          )}
        </div>
      ))}
      {isOwner && <Invitations team={team} />}
      <div className="row">
        {(!isOwner || owners.length > 1) && (
          <Form
            action="Leave the team"
            confirm={`Leave ${team.name}?`}
            submit={() => dataOf(organization.leave({ organizationId })).then(toTeamList)}
          />
        )}
        {isOwner && (
          <Form
            action="Delete the team"
            confirm={`Delete ${team.name} with its notes, and disconnect it from Qentrah? This cannot be undone.`}
            submit={() => dataOf(organization.delete({ organizationId })).then(toTeamList)}
          />
        )}
      </div>
    </section>
  );
}

function Invitations({ team }: { team: Team }): ReactNode {
  const open = team.invitations.filter(({ status, expiresAt }) => status === "pending" && expiresAt > new Date());
  const invite = (email: string): Promise<unknown> =>
    dataOf(organization.inviteMember({ organizationId: team.id, email, role: "member" }));
  return (
    <>
      {open.map(({ id, email }) => (
        <div className="row" key={id}>
          {/* After the #, so that it reaches no log. No address is verified, so the link is what proves the invitation. */}
          <Field
            label={`Send this link to ${email}, and to nobody else`}
            value={`${location.origin}/invitation#${id}`}
            readOnly
            onFocus={(event) => event.target.select()}
          />
          <Form action="Withdraw" submit={() => dataOf(organization.cancelInvitation({ invitationId: id }))} />
        </div>
      ))}
      <Form action="Invite" submit={(field) => invite(field("email"))}>
        <Field label="Colleague's email" name="email" type="email" autoComplete="off" />
      </Form>
    </>
  );
}
