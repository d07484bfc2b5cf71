import type { Section } from "../phrases.ts";
import { grants } from "./grants.ts";

export const common = {
  grants,
  loading: ["Loading…", "جارٍ التحميل…"],
  tryAgain: ["Try again", "إعادة المحاولة"],
  refresh: ["Refresh", "تحديث"],
  cancel: ["Cancel", "إلغاء"],
  close: ["Close", "إغلاق"],
  signOut: ["Sign out", "تسجيل الخروج"],
  organization: ["Organization", "المؤسسة"],
  apiKey: ["API key", "مفتاح API"],
  organizationOrUrl: ["API URL or organization id", "عنوان API أو معرّف المؤسسة"],
  disconnect: ["Disconnect", "قطع الاتصال"],
  disconnectTitle: ["Disconnect {name}?", "هل تريد قطع اتصال {name}؟"],
  disconnectText: [
    "Everyone in this organization is signed out here, and its connected apps lose their access. Nothing in Qentrah is deleted, and it can be connected again later.",
    "سيُسجَّل خروج جميع أعضاء هذه المؤسسة من هنا، وستفقد التطبيقات المتصلة بها صلاحية الوصول. لن يُحذف شيء من Qentrah، ويمكن إعادة الاتصال لاحقًا.",
  ],
  disconnected: ["{name} is disconnected.", "تم قطع اتصال {name}."],
  apps: ["Connected apps", "التطبيقات المتصلة"],
  noApps: ["No apps are connected.", "لا توجد تطبيقات متصلة."],
  allowed: ["Allowed {from}, until {to}", "سُمح له في {from}، حتى {to}"],
  revoke: ["Revoke", "سحب الصلاحية"],
  revokeNamed: ["Revoke {name}", "سحب الصلاحية من {name}"],
  revoked: ["{name} no longer has access.", "لم تعد لدى {name} صلاحية الوصول."],
  needsScript: ["This page needs JavaScript to show your data.", "تحتاج هذه الصفحة إلى JavaScript لعرض بياناتك."],
  notShown: ["This could not be shown. Try again in a moment.", "تعذّر العرض. أعد المحاولة بعد قليل."],
  pageNotShown: ["This page cannot be shown", "يتعذّر عرض هذه الصفحة"],
  pageNotFound: ["Page not found", "الصفحة غير موجودة"],
  backTo: ["Back to {app}", "العودة إلى {app}"],
  reload: ["Reload the page", "إعادة تحميل الصفحة"],
} satisfies Section;

export const statuses = {
  connected: ["Connected", "متصل"],
  paused: ["Paused", "متوقف مؤقتًا"],
  reconnect_required: ["Reconnect needed", "تلزم إعادة الاتصال"],
  disconnected: ["Disconnected", "غير متصل"],
  blocked: ["Unavailable", "غير متاح"],
} satisfies Section;
