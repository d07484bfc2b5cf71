import {
  type CallbackErrorCode,
  type ErrorCode,
  HOURLY_QUOTA,
  MAYBE_MONTHLY_QUOTA,
  MONTHLY_QUOTA,
  errors as rows,
} from "../../errors.ts";
import type { Phrase } from "../phrases.ts";

/** The English is that of the JSON answers. */
const ARABIC: Record<ErrorCode, string> = {
  connection_not_found: "لا توجد مؤسسة متصلة من Qentrah. اربط مؤسستك للبدء.",
  connection_expired: "انتهت صلاحية الاتصال مع Qentrah. أعد الاتصال للمتابعة.",
  connection_revoked: "أُلغي الاتصال في Qentrah. أعد الاتصال للمتابعة.",
  scope_denied: "لا يملك هذا الاتصال الصلاحية اللازمة. أعد الاتصال لمنحها.",
  wrong_organization: "لم تمنح التفويض لتلك المؤسسة. أعد الاتصال واخترها.",
  manager_required: "لا يمكن تنفيذ ذلك إلا لمن سجّل دخوله إلى هذا التطبيق ويدير فريقه.",
  connection_paused: "الاتصال متوقف مؤقتًا. يمكن للمسؤول استئنافه من Qentrah.",
  app_not_approved: "لم تعتمد Qentrah هذا التطبيق، أو أنها علّقته.",
  missing_bearer: "لم يصل رمز الوصول إلى Qentrah، فقد أُزيل في الطريق إليها.",
  upstream_unsupported: "لا يتيح خادم Qentrah هذا ذلك لتطبيقات الشركاء.",
  misconfigured: "إعدادات هذه الخدمة غير صحيحة.",
  upstream_error: "تعذّر الحصول على رد من Qentrah. أعد المحاولة بعد قليل.",
  unavailable: "الخدمة غير متاحة مؤقتًا. أعد المحاولة بعد قليل.",
  rate_limited: "تجاوز عدد الطلبات الحد المسموح به. أعد المحاولة بعد قليل.",
  invalid_request: "الطلب غير صالح.",
  invalid_token: "رمز الوصول مفقود أو غير معروف أو منتهي الصلاحية.",
  forbidden_origin: "رُفض الطلب لأنه لم يصدر من موقع تسمح به هذه الخدمة.",
  not_found: "لا يوجد شيء في هذا العنوان.",
  method_not_allowed: "لا يقبل هذا العنوان هذا النوع من الطلبات.",
  payload_too_large: "حجم الطلب أكبر من المسموح به.",
};

const ofWorker = Object.fromEntries(
  Object.entries(rows).map(([code, [, , english]]): [string, Phrase] => [code, [english, ARABIC[code as ErrorCode]]]),
) as Record<ErrorCode, Phrase>;

export const errors = {
  ...ofWorker,
  hourly_quota: [
    HOURLY_QUOTA,
    "استنفد مفتاح API هذا حصته من الطلبات لهذه الساعة في Qentrah. قد يستغرق الأمر حتى ساعة ليعمل من جديد.",
  ],
  monthly_quota: [MONTHLY_QUOTA, "استنفدت المؤسسة حصتها الشهرية من طلبات API. يمكن للمسؤول مراجعة باقتها في Qentrah."],
  maybe_monthly_quota: [
    MAYBE_MONTHLY_QUOTA,
    "رفضت Qentrah الطلب دون ذكر السبب. ربما استنفدت المؤسسة حصتها الشهرية من طلبات API، ويمكن للمسؤول التحقق من ذلك في Qentrah.",
  ],
  network_error: [
    "The service could not be reached. Check your connection and try again.",
    "تعذّر الوصول إلى الخدمة. تحقّق من اتصالك بالإنترنت ثم أعد المحاولة.",
  ],
  sign_in_required: [
    "Your sign-in to this app has ended. Reload the page to sign in again.",
    "انتهى تسجيل دخولك إلى هذا التطبيق. أعد تحميل الصفحة لتسجيل الدخول مجددًا.",
  ],
  unexpected_response: ["The service gave an answer that could not be understood.", "وصل من الخدمة رد غير مفهوم."],
} satisfies Record<string, Phrase>;

/** By the value of `qentrah_error`. */
export const callback = {
  access_denied: [
    "Access was not allowed, so nothing new was connected. Only an owner of the organization in Qentrah can allow it.",
    "لم يُسمح بالوصول، فلم يُنشأ اتصال جديد. لا يستطيع السماح به إلا مالك المؤسسة في Qentrah.",
  ],
  wrong_organization: [
    "That organization cannot be connected: your team has another, or another team has this one. Check which organization is active in Qentrah, then authorize again.",
    "لا يمكن ربط تلك المؤسسة: إما أن فريقك متصل بمؤسسة أخرى، وإما أن فريقًا آخر متصل بها. تحقّق من المؤسسة النشطة في Qentrah ثم أعد التفويض.",
  ],
  manager_required: ofWorker.manager_required,
  invalid_state: [
    "That authorization took too long, was already used, or began in another browser. Start it again.",
    "انتهت مهلة هذا التفويض، أو سبق استخدامه، أو بدأ في متصفح آخر. ابدأه من جديد.",
  ],
  invalid_scope: [
    "This app asked for a permission that Qentrah has not approved for it. Tell the app's administrator.",
    "طلب هذا التطبيق صلاحية لم تعتمدها له Qentrah. أبلغ مسؤول التطبيق.",
  ],
  exchange_failed: [
    "Qentrah did not accept the authorization. Start it again.",
    "لم تقبل Qentrah التفويض. ابدأه من جديد.",
  ],
  missing_organization: [
    "Qentrah did not name an organization. Choose one in Qentrah, then authorize again.",
    "لم تحدّد Qentrah أي مؤسسة. اختر مؤسسة في Qentrah ثم أعد التفويض.",
  ],
  app_not_approved: [
    "Qentrah has not approved this app, or has suspended it. Tell the app's administrator.",
    "لم تعتمد Qentrah هذا التطبيق، أو أنها علّقته. أبلغ مسؤول التطبيق.",
  ],
  misconfigured: [
    "This service is not set up correctly. Tell the app's administrator.",
    "إعدادات هذه الخدمة غير صحيحة. أبلغ مسؤول التطبيق.",
  ],
  upstream_unsupported: [
    "This Qentrah server does not accept partner apps. Tell the app's administrator.",
    "خادم Qentrah هذا لا يقبل تطبيقات الشركاء. أبلغ مسؤول التطبيق.",
  ],
  upstream_error: [
    "Qentrah could not finish the authorization. Try again in a moment.",
    "لم تتمكن Qentrah من إتمام التفويض. أعد المحاولة بعد قليل.",
  ],
  unavailable: [
    "This service could not finish the authorization. Try again in a moment.",
    "لم تتمكن هذه الخدمة من إتمام التفويض. أعد المحاولة بعد قليل.",
  ],
  rate_limited: [
    "There have been too many attempts. Try again in a minute.",
    "تجاوز عدد المحاولات الحد المسموح به. أعد المحاولة بعد دقيقة.",
  ],
  unknown: ["The authorization did not finish. Start it again.", "لم يكتمل التفويض. ابدأه من جديد."],
} satisfies Record<Exclude<CallbackErrorCode, ErrorCode> | "unknown", Phrase> & Partial<Record<ErrorCode, Phrase>>;
