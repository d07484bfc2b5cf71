import type { Section } from "../phrases.ts";
import { rights, scopes } from "./agents.ts";

/** The list of connected apps. */
export const grants = {
  scopes,
  rights,
  /** What a right is over, by the first half of its scope. */
  subjects: {
    client: ["clients", "العملاء"],
    property: ["properties", "العقارات"],
    asset: ["assets", "الأصول"],
    project: ["projects", "المشاريع"],
    task: ["tasks", "المهام"],
    document: ["documents", "المستندات"],
    calendar: ["calendar", "التقويم"],
    media: ["media", "الوسائط"],
  },
  approvedBy: ["Approved by the account {name}", "وافق عليه الحساب {name}"],
  oneRevoked: [
    "That approval was revoked. {name} still has access through another, which is listed here.",
    "سُحبت تلك الموافقة. ما زالت لدى {name} صلاحية الوصول بموافقة أخرى معروضة هنا.",
  ],
  approvalRevoked: ["That approval of {name} was revoked.", "سُحبت تلك الموافقة على {name}."],
  noneOfYours: ["You have connected no apps.", "لم تربط أي تطبيق."],
  noneOfKey: ["No apps are connected with this key.", "لا توجد تطبيقات متصلة بهذا المفتاح."],
  otherKeys: [
    "Apps that were approved with another key, such as an earlier one, are not listed and may still have access. To end it, revoke that key in Qentrah.",
    "لا تظهر هنا التطبيقات التي تمت الموافقة عليها بمفتاح آخر، كمفتاح سابق، وقد تظل لديها صلاحية الوصول. لإنهائها، ألغِ ذلك المفتاح في Qentrah.",
  ],
} satisfies Section;
